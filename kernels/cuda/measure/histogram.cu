// Counts linear complexities in a bin for each value. Nearly all are close to the length, so a
// block counts the highest values in shared memory first, one bin to a thread.
#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t block_values = 16 * tuning::threads;

__global__ void __launch_bounds__(tuning::threads) histogram_kernel(const HistogramJob job) {
  auto* near_top = reinterpret_cast<uint32_t*>(shared_memory());
  near_top[thread_index()] = 0;
  barrier();
  const uint64_t first = uint64_t{block_index()} * block_values;
  const uint64_t end = job.count - first < block_values ? job.count : first + block_values;
  for (uint64_t at = first + thread_index(); at < end; at += tuning::threads) {
    const uint64_t value = load(job.values + at);
    if (job.length - value < tuning::threads) {
      atomic_add(near_top + (job.length - value), 1U);
    } else if (value < job.length) {  // a row with a bad term may have any value
      atomic_add(job.bins + value, 1);
    }
  }
  barrier();
  if (const uint32_t count = near_top[thread_index()]; count != 0 && thread_index() <= job.length)
    atomic_add(job.bins + (job.length - thread_index()), count);
}

}  // namespace

cudaError_t make_histogram(const HistogramJob& job, cudaStream_t stream) {
  const Grid grid{divide_up<uint64_t>(job.count, block_values), tuning::threads,
                  tuning::threads * sizeof(uint32_t)};
  return launch(histogram_kernel, grid, stream, job);
}

}  // namespace binomseq::gpu
