#include "tests/cuda/mma_kernels.hpp"

#include "kernels/cuda/device/mma.cuh"

namespace binomseq::test {
namespace {

template <uint32_t sm>
__global__ void product_kernel(Registers* lanes) {
  Registers& own = lanes[gpu::thread_index()];
  gpu::multiply_bytes<std::min(sm, +gpu::architecture)>(own.c, own.a, own.b[0], own.b[1]);
}

template <uint32_t sm>
__global__ void load_kernel(Registers* lanes) {
  const uint32_t lane = gpu::thread_index();
  for (uint32_t i = 0; i < 4; ++i)
    gpu::shared_at<uint32_t>(gpu::shared_address())[4 * lane + i] = lanes[lane].a[i];
  gpu::barrier();
  const uint32_t row = gpu::shared_address() + 16 * (31 - lane);
  gpu::load_matrices<false, std::min(sm, +gpu::architecture)>(lanes[lane].a, row);
  gpu::load_matrices<true, std::min(sm, +gpu::architecture)>(lanes[lane].c, row);
}

}  // namespace

template <uint32_t sm>
cudaError_t load_in_warp(Registers* lanes, cudaStream_t stream) {
  return gpu::launch(load_kernel<sm>, {1, gpu::warp_size, 512}, stream, lanes);
}

template cudaError_t load_in_warp<70>(Registers*, cudaStream_t);
template cudaError_t load_in_warp<80>(Registers*, cudaStream_t);

template <uint32_t sm>
cudaError_t multiply_in_warp(Registers* lanes, cudaStream_t stream) {
  return gpu::launch(product_kernel<sm>, {1, gpu::warp_size}, stream, lanes);
}

template cudaError_t multiply_in_warp<70>(Registers*, cudaStream_t);
template cudaError_t multiply_in_warp<75>(Registers*, cudaStream_t);
template cudaError_t multiply_in_warp<80>(Registers*, cudaStream_t);

}  // namespace binomseq::test
