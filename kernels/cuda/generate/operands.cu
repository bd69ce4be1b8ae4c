// Copies an array of 64-bit integers with any strides to an unbroken one, as the pairs need it. A
// stride of 0 repeats a value, which is how arrays broadcast:
//
//     values a b, shape 2 x 3, strides 1 0   ->   a a a b b b
//
// A thread takes one value, at a division for each axis.
#include <cassert>

#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    operand_kernel(const OperandJob job) {
  const uint64_t i = uint64_t{block_index()} * tuning::threads + thread_index();
  if (i >= job.count) return;
  const uint64_t* from = job.values;
  uint64_t rest = i;
#pragma unroll
  for (const OperandJob::Axis& axis : job.axes) {
    if (axis.size == 1) continue;
    from += static_cast<int64_t>(rest % axis.size) * axis.stride;
    rest /= axis.size;
  }
  const uint64_t value = load(from);
  if (job.is_signed && value >> 63 != 0) store(job.bad, 1U);
  store(job.out + i, value);
}

}  // namespace

cudaError_t gather_operand(const OperandJob& job, cudaStream_t stream) {
  assert(job.count != 0);
  return launch(operand_kernel, {divide_up<uint64_t>(job.count, tuning::threads), tuning::threads},
                stream, job);
}

}  // namespace binomseq::gpu
