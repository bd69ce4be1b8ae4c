// One product of bytes by one warp, for mma_test.cpp. nvcc compiles these apart from GoogleTest.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>

namespace binomseq::test {

/// What one lane holds of A, B and C.
struct Registers {
  uint32_t a[4];
  uint32_t b[2];
  uint32_t c[4];
};

/// multiply_bytes as on a GPU of architecture `sm`, or as on this one if it is older.
template <uint32_t sm>
cudaError_t multiply_in_warp(Registers* lanes, cudaStream_t stream);

/// Puts word i of lane l's `a` at word 4 l + i of shared memory. Then lane l names the 16 bytes
/// 31 - l there as its row, and load_matrices fills `a`, and transposed `c`.
template <uint32_t sm>
cudaError_t load_in_warp(Registers* lanes, cudaStream_t stream);

}  // namespace binomseq::test
