// Runs CUDA source on the CPU, to test it where there is no GPU. It is built to be unforgiving:
// threads run in a random order, streams do nothing until something waits for them, new memory is
// garbage, and what a GPU would forbid or leave undefined ends the program with a message.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>
#include <functional>
#include <string>

namespace binomseq::emulator {

/// The machine that is played. Each setting starts from the variable BINOMSEQ_EMULATOR_<NAME>.
struct Settings {
  static constexpr std::uint64_t most_shared = 160 << 10;
  static constexpr std::uint64_t every_copy = UINT64_MAX;  ///< for wrong_at; -1 in the variable

  std::uint64_t devices = 2;
  std::uint64_t memory = 1 << 30;      ///< bytes on each device
  std::uint64_t shared = most_shared;  ///< bytes for a multiprocessor, and for a kernel that asks
  std::uint64_t driver = CUDART_VERSION;  ///< 0 for none
  std::uint64_t has_image = 1;
  std::uint64_t has_pools = 1;
  std::uint64_t fail_at = 0;   ///< the runtime call that fails, counted from 1
  std::uint64_t wrong_at = 0;  ///< the copy to the host that has a wrong bit, counted from 1
  std::uint64_t unified = 0;   ///< kernels may use host memory, as Thrust's vectors are here
  std::uint64_t seed = 1;

  // These have no variable.
  std::uint64_t fail_at_launch = 0;  ///< launches fail from this one on, counted from 1
  bool captures = false;             ///< every stream says that it is being captured
  std::uint64_t resets = 0;  ///< contexts get other ids, as after so many calls of cudaDeviceReset
};

Settings& settings();

struct Counters {
  std::uint64_t calls = 0;
  std::uint64_t launches = 0;
  std::uint64_t threads = 0;       ///< in a block of the last launch
  std::uint64_t shared_bytes = 0;  ///< the most that a block has had
  std::uint64_t alive = 0;         ///< allocations, streams and events
  std::uint64_t pinnings = 0;      ///< calls of cudaMallocHost
  std::uint64_t waits = 0;         ///< calls that make the host wait for the device, or may
  std::uint64_t bytes_to_device = 0;
  std::uint64_t downloads = 0;
  std::uint64_t bytes_to_host = 0;
  std::uint64_t busy_devices = 0;  ///< a bit for each that has run a kernel
  std::uint64_t contexts = 0;      ///< and for each whose context a call has needed
  std::uint64_t most_busy_streams = 0;
  std::uint64_t release_threshold = 0;  ///< of the memory pool

  /// Global memory traffic is counted only on request. A block moves each 32-byte sector that it
  /// touches once, as its cache holds them.
  bool count_traffic = false;
  bool find_races = false;  ///< in that traffic, between blocks. Atomic operations count as races
  std::uint64_t bytes_read = 0;
  std::uint64_t bytes_written = 0;
  std::uint64_t bytes_used = 0;
};

Counters& counters();

[[noreturn]] void fault(const std::string& what);

// For device.hpp.

struct Launch {
  const void* kernel;
  std::uint64_t blocks;
  std::uint32_t threads;
  std::size_t shared_bytes;
  std::function<void()> thread;
};

cudaError_t enqueue_kernel(Launch launch, cudaStream_t stream);

struct Position {
  std::uint32_t block;
  std::uint32_t thread;
  std::uint32_t threads;
  std::uint8_t* shared;
};

extern Position position;

void barrier(std::uint32_t site);
std::uint32_t shuffle_xor(std::uint32_t lanes, std::uint32_t value, std::uint32_t distance);

/// One lane's registers in an `mma.sync` on bytes. m8n8k16 has the first of each, and two of `c`.
struct Fragments {
  std::uint32_t depth;  ///< the k of the shape: 32 for m16n8k32, and 16 for m8n8k16
  std::uint32_t a[4];
  std::uint32_t b[2];
  std::uint32_t c[4];
};

/// Waits for the whole warp, and adds its A B to its C.
void mma(Fragments& own);

/// The place holds garbage until the same thread calls cp_async_wait.
void cp_async(std::uint32_t to, const void* from);
void cp_async_wait();

/// Waits for the whole warp, and loads four matrices whose rows the lanes name.
void ldmatrix(std::uint32_t (&words)[4], std::uint32_t row, bool transposed);

void access_global(const void* address, std::size_t bytes, bool writes);

}  // namespace binomseq::emulator
