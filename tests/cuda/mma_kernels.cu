#include "tests/cuda/mma_kernels.hpp"

#include "kernels/cuda/device/mma.cuh"

namespace binomseq::test {
namespace {

template <uint32_t sm>
__global__ void product_kernel(Registers* lanes) {
  Registers& own = lanes[gpu::thread_index()];
  gpu::multiply_bytes<std::min(sm, +gpu::architecture)>(own.c, own.a, own.b[0], own.b[1]);
}

}  // namespace

template <uint32_t sm>
cudaError_t multiply_in_warp(Registers* lanes, cudaStream_t stream) {
  return gpu::launch(product_kernel<sm>, {1, gpu::warp_size}, stream, lanes);
}

template cudaError_t multiply_in_warp<70>(Registers*, cudaStream_t);
template cudaError_t multiply_in_warp<75>(Registers*, cudaStream_t);
template cudaError_t multiply_in_warp<80>(Registers*, cudaStream_t);

}  // namespace binomseq::test
