// The histogram of linear complexities, by Thrust. A complexity may be as large as a row is long,
// too large for an array of bins, so the values are sorted and equal ones counted. The sort takes
// most of the work.
#include <thrust/execution_policy.h>
#include <thrust/iterator/constant_iterator.h>
#include <thrust/reduce.h>
#include <thrust/sort.h>
#include <thrust/system_error.h>

#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

cudaError_t make_histogram(const HistogramJob& job, size_t* distinct, WorkSpace& space,
                           cudaStream_t stream) {
  return with_thrust(stream, space, [&](const auto& policy) {
    thrust::sort(policy, job.values, job.values + job.count);
    const auto ends =
        thrust::reduce_by_key(policy, job.values, job.values + job.count,
                              thrust::constant_iterator<uint64_t>(1), job.keys, job.counts);
    *distinct = ends.first - job.keys;
  });
}

}  // namespace binomseq::gpu
