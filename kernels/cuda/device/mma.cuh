// A warp's product of bytes, C += A B, where A is 16 x 32, B is 32 x 8, and C has 32-bit sums. It
// is one instruction of the tensor cores from sm_80, four on sm_75, and shuffles and `dot4` before.
//
// The matrices are spread over the warp's registers. Lane 4 g + t holds:
//
//                 columns 4t .. 4t + 3    16 + 4t .. 16 + 4t + 3            columns 2t    2t + 1
//     A  row g            a[0]                    a[2]             C  row g        c[0]    c[1]
//        row g + 8        a[1]                    a[3]                row g + 8    c[2]    c[3]
//
//                 rows 4t .. 4t + 3       16 + 4t .. 16 + 4t + 3
//     B  column g         b0                      b1
#pragma once

#include "kernels/cuda/device/platform.cuh"

namespace binomseq::gpu {

struct SumPair {
  uint32_t c0;
  uint32_t c1;
};

/// What mma_m8n8k16 does, without tensor cores. Inlined, it takes minutes to compile.
__device__ __noinline__ inline SumPair mma_by_shuffles(SumPair sums, uint32_t a, uint32_t b) {
  const uint32_t lane = thread_index() % warp_size;
#pragma unroll
  for (uint32_t t = 0; t < 4; ++t) {
    const uint32_t row = shuffle_xor(whole_warp, a, lane % 4 ^ t);
    const uint32_t source = lane % 4 * 8 + t;
    sums.c0 = dot4(row, shuffle_xor(whole_warp, b, lane ^ source), sums.c0);
    sums.c1 = dot4(row, shuffle_xor(whole_warp, b, lane ^ (source + 4)), sums.c1);
  }
  return sums;
}

/// All lanes of the warp must call this together.
template <uint32_t sm = architecture>
__device__ void multiply_bytes(uint32_t (&c)[4], const uint32_t (&a)[4], uint32_t b0, uint32_t b1) {
  if constexpr (sm >= 80) {
    mma_m16n8k32(c, a, b0, b1);
  } else {
#pragma unroll
    for (uint32_t i = 0; i < 4; ++i) {
      uint32_t* pair = c + i % 2 * 2;
      const uint32_t b = i < 2 ? b0 : b1;
      if constexpr (sm >= 75) {
        mma_m8n8k16(pair[0], pair[1], a[i], b);
      } else {
        const SumPair sums = mma_by_shuffles({pair[0], pair[1]}, a[i], b);
        pair[0] = sums.c0;
        pair[1] = sums.c1;
      }
    }
  }
}

/// Loads four matrices of 8 x 8 pairs of bytes from shared memory. Lane 8 m + r gives the aligned
/// address of row r of matrix m. In word m, lane 4 g + t gets the pairs 2t and 2t + 1 of row g, or
/// if `transposed` of column g. All lanes of the warp must call this together.
template <bool transposed, uint32_t sm = architecture>
__device__ void load_matrices(uint32_t (&words)[4], uint32_t row) {
  if constexpr (sm >= 75) {
    ldmatrix_x4<transposed>(words, row);
  } else {
    const uint32_t lane = thread_index() % warp_size;
    const auto pair = [&](uint32_t source, uint32_t column) -> uint32_t {
      return shared_at<uint16_t>(shuffle_xor(whole_warp, row, lane ^ source))[column];
    };
#pragma unroll
    for (uint32_t m = 0; m < 4; ++m) {
      const uint32_t g = lane / 4;
      const uint32_t t = lane % 4;
      words[m] =
          transposed
              ? pair(8 * m + 2 * t, g)
              : *shared_at<uint32_t>(shuffle_xor(whole_warp, row, lane ^ (8 * m + g)) + 4 * t);
      if (transposed) words[m] |= pair(8 * m + 2 * t + 1, g) << 16;
    }
  }
}

}  // namespace binomseq::gpu
