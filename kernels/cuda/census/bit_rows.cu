// A census for p = 2 and rows of up to 256 bits. A thread makes a member in its registers, and
// measures it there. Bound by arithmetic.
#include <cassert>

#include "kernels/cuda/census/bit_row.cuh"
#include "kernels/cuda/census/tally.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

template <uint32_t count>
__device__ uint32_t periodic_measure(BitRow<count> row, Counted what) {
  row.decompose();
  return read_off(row, what);
}

/// Berlekamp and Massey's method without its polynomials C and B. With S the sequence, `row` holds
/// S C / x^n, whose lowest bit is the discrepancy at step n, and `last` the same for x^(n-m) B.
template <uint32_t count>
__device__ uint32_t finite_complexity(BitRow<count> row) {
  uint32_t last[count];
#pragma unroll
  for (uint32_t w = 0; w < count; ++w)
    last[w] = funnel_shift(w == 0 ? 0 : row.words[(w + count - 1) % count], row.words[w], 31);
  uint32_t complexity = 0;
#pragma unroll 1
  for (uint32_t n = 0; n < row.length; ++n) {
    const uint32_t differs = 0 - (row.words[0] & 1);
    const bool grows = differs != 0 && 2 * complexity <= n;
    if (grows) complexity = n + 1 - complexity;
    uint32_t above = 0;
#pragma unroll
    for (uint32_t i = 1; i <= count; ++i) {
      const uint32_t w = count - i;
      const uint32_t sum = row.words[w] ^ (last[w] & differs);
      if (grows) last[w] = row.words[w];
      row.words[w] = funnel_shift(sum, above, 1);
      above = sum;
    }
  }
  return complexity;
}

/// Stamp and Martin's method (host/algebra/k_error/columns.cpp). A term is one number in shared
/// memory: its size is the cost of changing the term, and it is negative for a 1.
template <uint32_t count>
__device__ uint32_t error_complexity(const BitRow<count>& row, int errors) {
  auto* own = reinterpret_cast<int16_t*>(shared_memory() + Tally::shared_bytes) + thread_index();
  const auto term = [&](uint32_t n) -> int16_t& { return own[n * block_threads()]; };
#pragma unroll
  for (uint32_t w = 0; w < count; ++w) {
#pragma unroll 1
    for (uint32_t n = 32 * w; n < std::min(32 * w + 32, row.length); ++n)
      term(n) = (row.words[w] >> n % 32 & 1) != 0 ? -1 : 1;
  }
  const auto sum_of = [](int a, int b) {
    return std::max(std::min(a, b), -std::max(a, b));
  };  // mod 2, at the lesser cost
  uint32_t complexity = 0;
#pragma unroll 1
  for (uint32_t half = row.length / 2; half != 0; half /= 2) {
    int needed = 0;
#pragma unroll 2
    for (uint32_t n = 0; n < half; ++n) needed += std::max(-sum_of(term(n), term(half + n)), 0);
    const bool can_equal = needed <= errors;
    errors -= can_equal ? needed : 0;
    complexity += can_equal ? 0 : half;
#pragma unroll 2
    for (uint32_t n = 0; n < half; ++n)
      term(n) = static_cast<int16_t>(can_equal ? term(n) + term(half + n)
                                               : sum_of(term(n), term(half + n)));
  }
  return complexity + (-term(0) > errors ? 1 : 0);
}

template <uint32_t count>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    bit_census_kernel(const __grid_constant__ CensusLaunch job) {
  const Tally tally(job);
  barrier();
  const uint32_t first = block_index() * tuning::census_block_members;
  const uint32_t end = std::min(first + tuning::census_block_members, job.count);
#pragma unroll 1
  for (uint32_t member = first + thread_index(); member < end; member += block_threads()) {
    const BitRow<count> row(job.members, job.first + member);
    tally.add(job.what == Counted::finite   ? finite_complexity(row)
              : job.what == Counted::errors ? error_complexity(row, static_cast<int>(job.errors))
                                            : periodic_measure(row, job.what),
              member);
  }
  tally.finish();
}

}  // namespace

cudaError_t count_bit_rows(const CensusLaunch& job, cudaStream_t stream) {
  const auto length = static_cast<uint32_t>(job.members.length);
  assert(job.members.prime == 2 && length <= longest_thread_row && job.errors <= length);
  Grid grid{divide_up(job.count, tuning::census_block_members), tuning::threads,
            Tally::shared_bytes};
  if (job.what == Counted::errors) {
    grid.threads = std::min(tuning::threads, tuning::census_block_bytes / 2 / length);
    grid.shared_bytes += size_t{2} * length * grid.threads;
  }
  const auto kernel = length <= 32    ? bit_census_kernel<1>
                      : length <= 64  ? bit_census_kernel<2>
                      : length <= 128 ? bit_census_kernel<4>
                                      : bit_census_kernel<8>;
  return launch(kernel, grid, stream, job);
}

}  // namespace binomseq::gpu
