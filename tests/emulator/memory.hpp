// The emulator's memory, and how it runs a grid.
#pragma once

#include "tests/emulator/emulator.hpp"

namespace binomseq::emulator {

inline constexpr int pinned = -1;

/// Garbage, between pages that fault. Returns null if the device is full.
void* allocate(int device, std::size_t bytes);
void release(void* memory, bool is_pinned);
std::uint64_t allocated_on(int device);

/// Faults unless the range is in one allocation or in none.
bool is_on_device(const void* address, std::size_t bytes);

/// Device memory can be touched only while one of these lives, and only that of its device.
class DeviceAccess {
 public:
  explicit DeviceAccess(int device);
  DeviceAccess(const DeviceAccess&) = delete;
  DeviceAccess& operator=(const DeviceAccess&) = delete;
  ~DeviceAccess();

 private:
  int outer_;
};

void begin_launch();

/// Adds the sectors that the last block touched to the counters.
void count_block_traffic();

void run_grid(const Launch& launch);

}  // namespace binomseq::emulator
