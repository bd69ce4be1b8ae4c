// All that kernels take from CUDA beyond plain C++. A host compiler gets the same names from an
// emulator, so that the very same kernels can be tested without a GPU.
#pragma once

#include <cuda_runtime_api.h>

#include "kernels/common/terms.hpp"

namespace binomseq::gpu {

inline constexpr uint32_t warp_size = 32;
inline constexpr uint32_t whole_warp = 0xFFFFFFFF;

/// What a block may have without opting in to more.
inline constexpr size_t most_shared_bytes = 48 << 10;

struct Grid {
  uint64_t blocks;
  uint32_t threads;
  size_t shared_bytes = 0;
};

/// Lets a kernel's blocks have all the shared memory that the current device offers. Each caller
/// asks for the same, so one thread cannot lower what another is about to launch with.
template <class Job>
cudaError_t allow_all_shared_memory(void (*kernel)(Job)) {
  int device = 0;
  int bytes = 0;
  cudaError_t status = cudaGetDevice(&device);
  if (status == cudaSuccess)
    status = cudaDeviceGetAttribute(&bytes, cudaDevAttrMaxSharedMemoryPerBlockOptin, device);
  if (status != cudaSuccess) return status;
  return cudaFuncSetAttribute(reinterpret_cast<const void*>(kernel),
                              cudaFuncAttributeMaxDynamicSharedMemorySize, bytes);
}

}  // namespace binomseq::gpu

#ifndef __CUDACC__
#include BINOMSEQ_DEVICE_EMULATOR
#else
namespace binomseq::gpu {

__device__ inline uint32_t thread_index() { return threadIdx.x; }
__device__ inline uint32_t block_index() { return blockIdx.x; }
__device__ inline uint32_t block_threads() { return blockDim.x; }
__device__ inline void barrier() { __syncthreads(); }

__device__ inline uint32_t shuffle_xor(uint32_t lanes, uint32_t value, uint32_t distance) {
  return __shfl_xor_sync(lanes, value, static_cast<int>(distance));
}

__device__ inline uint8_t* shared_memory() {
  extern __shared__ uint4 memory[];
  return reinterpret_cast<uint8_t*>(memory);
}

/// Shared memory has addresses of 32 bits. `ldmatrix` and `cp.async` take them, and they
/// are cheaper to compute with than pointers.
__device__ inline uint32_t shared_address() { return __cvta_generic_to_shared(shared_memory()); }

template <class T>
__device__ T* shared_at(uint32_t address) {
  return static_cast<T*>(__cvta_shared_to_generic(address));
}

/// Terms in global memory go through `load` and `store`, so that the emulator can check and count
/// each access. Small tables are read directly.
template <class T>
__device__ T load(const T* address) {
  return *address;
}

template <class T>
__device__ void store(T* address, T value) {
  *address = value;
}

__device__ inline void atomic_add(uint64_t* address, uint64_t value) {
  atomicAdd(reinterpret_cast<unsigned long long*>(address), value);
}

/// Signed, as a degree starts from -1.
__device__ inline void atomic_max(uint64_t* address, int64_t value) {
  atomicMax(reinterpret_cast<long long*>(address), value);
}

/// In shared memory.
__device__ inline void atomic_add(uint32_t* address, uint32_t value) { atomicAdd(address, value); }
__device__ inline void atomic_max(uint32_t* address, uint32_t value) { atomicMax(address, value); }

/// a * b + c mod 2^32. Spelt out, since the compiler would regroup sums of these into more work.
__device__ inline int32_t multiply_add(int32_t a, int32_t b, int32_t c) {
  int32_t result;
  asm("mad.lo.s32 %0, %1, %2, %3;" : "=r"(result) : "r"(a), "r"(b), "r"(c));
  return result;
}

/// a * b / 2^32, rounded to the nearest.
__device__ inline int32_t rounded_high(int32_t a, int32_t b) {
  int64_t wide;
  [[maybe_unused]] int32_t low;
  int32_t high;
  asm("mad.wide.s32 %0, %1, %2, %3;" : "=l"(wide) : "r"(a), "r"(b), "l"(int64_t{1} << 31));
  asm("mov.b64 {%0, %1}, %2;" : "=r"(low), "=r"(high) : "l"(wide));
  return high;
}

__device__ inline uint32_t reverse_bits(uint32_t word) { return __brev(word); }
__device__ inline uint32_t leading_zeros(uint32_t word) { return __clz(static_cast<int>(word)); }

/// sum + the four products of unsigned bytes
__device__ inline uint32_t dot4(uint32_t a, uint32_t b, uint32_t sum) { return __dp4a(a, b, sum); }

/// Four of the eight bytes of `low` and `high`, by the four lowest nibbles of `choice`.
__device__ inline uint32_t pick_bytes(uint32_t low, uint32_t high, uint32_t choice) {
  return __byte_perm(low, high, choice);
}

/// The word that begins `bits` mod 32 bits into `low` and goes on in `high`.
__device__ inline uint32_t funnel_shift(uint32_t low, uint32_t high, uint32_t bits) {
  return __funnelshift_r(low, high, bits);
}

/// The word whose lowest `count` bits are set, and all 32 if the count is larger.
__device__ inline uint32_t low_bits(uint32_t count) { return __funnelshift_lc(~0U, 0, count); }

#ifdef __CUDA_ARCH__
inline constexpr uint32_t architecture = __CUDA_ARCH__ / 10;
#else
inline constexpr uint32_t architecture = 0;
#endif

/// From sm_80: begins to copy 16 aligned bytes to shared memory, without a register between.
__device__ inline void cp_async(uint32_t to, const void* from) {
  asm volatile("cp.async.cg.shared.global [%0], [%1], 16;" ::"r"(to),
               "l"(__cvta_generic_to_global(from))
               : "memory");
}

/// Waits for this thread's copies. Other threads see them after a barrier.
__device__ inline void cp_async_wait() { asm volatile("cp.async.wait_all;" ::: "memory"); }

/// Stores 16 aligned bytes in shared memory, without a branch. The same in C++, several times in a
/// row, sends the optimiser of nvcc 13.0 into an endless loop.
__device__ inline void store_shared_if(bool wanted, uint32_t to, const uint32_t (&words)[4]) {
  asm volatile("{ .reg .pred p; setp.ne.u32 p, %0, 0; @p st.shared.v4.u32 [%1], {%2, %3, %4, %5}; }"
               :
               : "r"(uint32_t{wanted}), "r"(to), "r"(words[0]), "r"(words[1]), "r"(words[2]),
                 "r"(words[3])
               : "memory");
}

/// From sm_75. mma.cuh has its layout.
template <bool transposed>
__device__ void ldmatrix_x4(uint32_t (&words)[4], uint32_t row) {
  if constexpr (transposed) {
    asm volatile("ldmatrix.sync.aligned.m8n8.x4.trans.shared.b16 {%0, %1, %2, %3}, [%4];"
                 : "=r"(words[0]), "=r"(words[1]), "=r"(words[2]), "=r"(words[3])
                 : "r"(row)
                 : "memory");
  } else {
    asm volatile("ldmatrix.sync.aligned.m8n8.x4.shared.b16 {%0, %1, %2, %3}, [%4];"
                 : "=r"(words[0]), "=r"(words[1]), "=r"(words[2]), "=r"(words[3])
                 : "r"(row)
                 : "memory");
  }
}

// The tensor cores' products of unsigned bytes, from sm_80 and from sm_75. mma.cuh has the layouts.

__device__ inline void mma_m16n8k32(uint32_t (&c)[4], const uint32_t (&a)[4], uint32_t b0,
                                    uint32_t b1) {
  asm volatile(
      "mma.sync.aligned.m16n8k32.row.col.s32.u8.u8.s32 {%0, %1, %2, %3}, {%4, %5, %6, %7}, "
      "{%8, %9}, {%0, %1, %2, %3};"
      : "+r"(c[0]), "+r"(c[1]), "+r"(c[2]), "+r"(c[3])
      : "r"(a[0]), "r"(a[1]), "r"(a[2]), "r"(a[3]), "r"(b0), "r"(b1));
}

__device__ inline void mma_m8n8k16(uint32_t& c0, uint32_t& c1, uint32_t a, uint32_t b) {
  asm volatile("mma.sync.aligned.m8n8k16.row.col.s32.u8.u8.s32 {%0, %1}, {%2}, {%3}, {%0, %1};"
               : "+r"(c0), "+r"(c1)
               : "r"(a), "r"(b));
}

__device__ inline uint32_t count_ones(uint32_t word) { return __popc(word); }

template <class Job>
cudaError_t launch(void (*kernel)(Job), const Grid& grid, cudaStream_t stream, Job job) {
  if (grid.blocks > INT32_MAX) return cudaErrorInvalidConfiguration;
  void* arguments[] = {&job};
  return cudaLaunchKernel(reinterpret_cast<const void*>(kernel), dim3(grid.blocks),
                          dim3(grid.threads), arguments, grid.shared_bytes, stream);
}

}  // namespace binomseq::gpu
#endif
