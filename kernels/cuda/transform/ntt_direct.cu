// The first 64 or fewer results of a stage of any p, as plain sums. That is a short top digit, or
// the few results that a convolution's wrap-around spoils, for which a transform would be mostly
// padding. A thread makes one result, and a block takes as many whole lines as it has threads for:
//
//     thread   0   1   2 | 3   4   5 | ...        three terms a line
//     sums     a0  a0  a0
//                  a1  a1                         a_n = in_n / n!, in shared memory
//                      a2
//
// The work is quadratic in the terms. All are read before the barrier, so it may be in place.
#include <cassert>

#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/transform/ntt.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu::ntt {
namespace {

struct DirectJob {
  DirectSums sums;
  Divisor terms;
  uint32_t lines_per_block;
};

template <class Term>
__global__ void __launch_bounds__(tuning::threads) direct_kernel(const DirectJob job) {
  const Lines& lines = job.sums.lines;
  const Modulus& modulus = lines.modulus;
  const auto [own_line, k] = job.terms.divide(thread_index());
  const uint32_t line = block_index() * job.lines_per_block + own_line;
  const bool works = own_line < job.lines_per_block && line < lines.count;
  const uint64_t at = lines.start(line) + k * lines.stride;
  uint32_t* scaled = reinterpret_cast<uint32_t*>(shared_memory()) + (thread_index() - k);
  if (works) {
    const uint32_t term = load(reinterpret_cast<const Term*>(lines.in) + at);
    if (term >= modulus.prime()) store(lines.bad, 1U);
    scaled[k] = modulus.multiply(term, job.sums.inverse[k]);
  }
  barrier();
  if (!works) return;
  uint64_t sum = 0;
#pragma unroll 4
  for (uint32_t n = 0; n <= k; ++n) {
    const uint64_t product = uint64_t{scaled[k - n]} * job.sums.weight[n];
    sum += sizeof(Term) == 2 ? product : modulus.reduce(product);
  }
  store(reinterpret_cast<Term*>(lines.out) + at,
        static_cast<Term>(modulus.multiply(modulus.reduce(sum), job.sums.factorial[k])));
}

}  // namespace

cudaError_t sum_directly(const DirectSums& job, cudaStream_t stream) {
  assert(job.terms >= 1 && job.terms <= most_direct_terms && job.terms <= job.lines.span);
  assert(job.lines.type == TermType::u16 || job.lines.type == TermType::u32);
  const uint32_t lines_per_block = tuning::threads / job.terms;
  return launch(job.lines.type == TermType::u16 ? direct_kernel<uint16_t> : direct_kernel<uint32_t>,
                {divide_up(job.lines.count, lines_per_block), tuning::threads,
                 tuning::threads * sizeof(uint32_t)},
                stream, DirectJob{job, Divisor(job.terms), lines_per_block});
}

}  // namespace binomseq::gpu::ntt
