// The names of kernels/cuda/device/platform.cuh, for a host compiler.
#pragma once

#include <algorithm>
#include <bit>

#include "tests/emulator/emulator.hpp"

#define __launch_bounds__(...)  // NOLINT: CUDA's name
#define __noinline__            // NOLINT: CUDA's name

namespace binomseq::gpu {

inline uint32_t thread_index() { return emulator::position.thread; }
inline uint32_t block_index() { return emulator::position.block; }
inline uint8_t* shared_memory() { return emulator::position.shared; }
inline void barrier(uint32_t site = __builtin_LINE()) { emulator::barrier(site); }
using emulator::shuffle_xor;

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
inline void atomic_max(uint64_t* address, uint64_t value) {
  store(address, std::max(load(address), value));
}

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

inline uint32_t count_ones(uint32_t word) { return std::popcount(word); }

template <class Job>
cudaError_t launch(void (*kernel)(Job), const Grid& grid, cudaStream_t stream, Job job) {
  static_assert(sizeof(Job) <= 4096 && std::is_trivially_copyable_v<Job>);
  return emulator::enqueue_kernel(
      {grid.blocks, grid.threads, grid.shared_bytes, [=] { kernel(job); }}, stream);
}

#ifdef THRUST_VERSION
template <class Allocator, class Run>
cudaError_t with_thrust(cudaStream_t stream, Allocator& allocator, Run run) {
  return emulator::run_as_device(stream, [&] { run(thrust::cpp::par(allocator)); });
}
#endif

}  // namespace binomseq::gpu
