// The names of kernels/cuda/device/platform.cuh, for a host compiler.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>

#include "tests/emulator/emulator.hpp"

#define __launch_bounds__(...)  // NOLINT: CUDA's name
#undef __grid_constant__
#define __grid_constant__  // NOLINT: CUDA's name
#define __noinline__       // NOLINT: CUDA's name

namespace binomseq::gpu {

inline uint32_t thread_index() { return emulator::position.thread; }
inline uint32_t block_index() { return emulator::position.block; }
inline uint32_t block_threads() { return emulator::position.threads; }
inline uint8_t* shared_memory() { return emulator::position.shared; }
inline void barrier(uint32_t site = __builtin_LINE()) { emulator::barrier(site); }
using emulator::shuffle_xor;

inline uint32_t shared_address() { return 0; }

template <class T>
T* shared_at(uint32_t address) {
  return reinterpret_cast<T*>(shared_memory() + address);
}

template <class T>
T load(const T* address) {
  emulator::access_global(address, sizeof(T), false);
  return *address;
}

template <class T>
void store(T* address, T value) {
  emulator::access_global(address, sizeof(T), true);
  *address = value;
}

// Fibers take turns only at barriers and shuffles, so these are atomic as they stand.
inline void atomic_add(uint64_t* address, uint64_t value) { store(address, load(address) + value); }
inline void atomic_max(uint64_t* address, int64_t value) {
  store<uint64_t>(address, std::max(static_cast<int64_t>(load(address)), value));
}

inline void atomic_add(uint32_t* address, uint32_t value) { *address += value; }
inline void atomic_max(uint32_t* address, uint32_t value) { *address = std::max(*address, value); }

inline int32_t multiply_add(int32_t a, int32_t b, int32_t c) {
  return static_cast<int32_t>(int64_t{a} * b + c);
}

inline int32_t rounded_high(int32_t a, int32_t b) {
  return static_cast<int32_t>((int64_t{a} * b + (int64_t{1} << 31)) >> 32);
}

inline uint32_t reverse_bits(uint32_t word) {
  uint32_t result = 0;
  for (int bit = 0; bit < 32; ++bit) result |= (word >> bit & 1) << (31 - bit);
  return result;
}

inline uint32_t leading_zeros(uint32_t word) { return std::countl_zero(word); }

inline uint32_t dot4(uint32_t a, uint32_t b, uint32_t sum) {
  for (int shift = 0; shift < 32; shift += 8) sum += (a >> shift & 0xFF) * (b >> shift & 0xFF);
  return sum;
}

inline uint32_t pick_bytes(uint32_t low, uint32_t high, uint32_t choice) {
  const uint64_t bytes = uint64_t{high} << 32 | low;
  uint32_t result = 0;
  for (int i = 0; i < 4; ++i) result |= (bytes >> 8 * (choice >> 4 * i & 7) & 0xFF) << 8 * i;
  return result;
}

inline uint32_t funnel_shift(uint32_t low, uint32_t high, uint32_t bits) {
  return (uint64_t{high} << 32 | low) >> bits % 32;
}

inline uint32_t low_bits(uint32_t count) { return count >= 32 ? ~0U : (1U << count) - 1; }

inline constexpr uint32_t architecture = 80;

using emulator::cp_async;
using emulator::cp_async_wait;

inline void store_shared_if(bool wanted, uint32_t to, const uint32_t (&words)[4]) {
  if (wanted) std::copy_n(words, 4, shared_at<uint32_t>(to));
}

template <bool transposed>
void ldmatrix_x4(uint32_t (&words)[4], uint32_t row) {
  emulator::ldmatrix(words, row, transposed);
}

inline void mma_m16n8k32(uint32_t (&c)[4], const uint32_t (&a)[4], uint32_t b0, uint32_t b1) {
  emulator::Fragments own{32, {a[0], a[1], a[2], a[3]}, {b0, b1}, {c[0], c[1], c[2], c[3]}};
  emulator::mma(own);
  std::ranges::copy(own.c, c);
}

inline void mma_m8n8k16(uint32_t& c0, uint32_t& c1, uint32_t a, uint32_t b) {
  emulator::Fragments own{16, {a}, {b}, {c0, c1}};
  emulator::mma(own);
  c0 = own.c[0];
  c1 = own.c[1];
}

inline uint32_t count_ones(uint32_t word) { return std::popcount(word); }

template <class Job>
cudaError_t launch(void (*kernel)(Job), const Grid& grid, cudaStream_t stream, Job job) {
  // NOLINTNEXTLINE(bugprone-sizeof-expression): an argument may be a pointer
  static_assert(sizeof(Job) <= 4096 && std::is_trivially_copyable_v<Job>);
  return emulator::enqueue_kernel({reinterpret_cast<const void*>(kernel), grid.blocks, grid.threads,
                                   grid.shared_bytes, [=] { kernel(job); }},
                                  stream);
}

}  // namespace binomseq::gpu
