// A census for p = 2 and rows of up to 256 bits. A thread makes a member in its registers, with
// term n in bit n mod 32 of word n / 32, and measures it there. Bound by arithmetic.
#include <bit>
#include <cassert>

#include "kernels/cuda/census/tally.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

template <uint32_t count>
struct BitRow {
  __device__ BitRow(const NumberedRows& rows, uint64_t member) : length(rows.length) {
    if (rows.is_random) {
      RandomWords stream(rows, member, 0);
#pragma unroll
      for (uint32_t w = 0; w < count; w += 2) put(w, 32 * w < length ? stream.next() : 0);
    } else {
#pragma unroll
      for (uint32_t w = 0; w < count; w += 2) put(w, w == 0 ? member << (64 - length) : 0);
    }
    cut();
  }

  /// The first of the 64 terms is the highest bit.
  __device__ void put(uint32_t w, uint64_t terms) {
    words[w] = reverse_bits(terms >> 32);
    if (w + 1 < count) words[(w + 1) % count] = reverse_bits(terms);
  }

  __device__ void cut() {
#pragma unroll
    for (uint32_t w = 0; w < count; ++w) words[w] &= low_bits(length - std::min(length, 32 * w));
  }

  /// For a length of 32 * count, or less than 32.
  __device__ void decompose() {
#pragma unroll
    for (uint32_t w = 0; w < count; ++w) {
      uint32_t& word = words[w];
      word ^= (word & 0x55555555) << 1;
      word ^= (word & 0x33333333) << 2;
      word ^= (word & 0x0F0F0F0F) << 4;
      word ^= (word & 0x00FF00FF) << 8;
      word ^= word << 16;
    }
#pragma unroll
    for (uint32_t i = 0; i < 3 * count; ++i) {
      if (const uint32_t w = i % count, bit = 1U << i / count; (w & bit) != 0)
        words[w] ^= words[w & ~bit];
    }
    cut();
  }

  uint32_t length;
  uint32_t words[count];
};

/// One more than the greatest digit sum of the position of a 1, or 0.
__device__ uint32_t degree_in(uint32_t word) {
  constexpr uint32_t with_sum[] = {0x00000001, 0x00010116, 0x01161668,
                                   0x16686880, 0x68808000, 0x80000000};
  uint32_t found = 0;
#pragma unroll
  for (uint32_t sum = 0; sum < 6; ++sum) found = (word & with_sum[sum]) != 0 ? sum + 1 : found;
  return found;
}

/// One more than the value.
template <uint32_t count>
__device__ uint32_t read_off(BitRow<count> row, Counted what) {
  row.decompose();
  uint32_t end = 0;
  uint32_t weight = 0;
  uint32_t degree = 0;
#pragma unroll
  for (uint32_t w = 0; w < count; ++w) {
    const uint32_t word = row.words[w];
    if (word != 0) end = 32 * w + 32 - leading_zeros(word);
    weight += count_ones(word);
    if (word != 0 && what == Counted::degree)
      degree = std::max(degree, degree_in(word) + w - w / 2 - w / 4);
  }
  return what == Counted::degree ? degree : 1 + (what == Counted::weight ? weight : end);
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
  auto* own =
      reinterpret_cast<int16_t*>(shared_memory() + 4 * Tally::shared_words) + thread_index();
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
    const uint32_t place = job.what == Counted::finite ? 1 + finite_complexity(row)
                           : job.what == Counted::errors
                               ? 1 + error_complexity(row, static_cast<int>(job.errors))
                               : read_off(row, job.what);
    tally.add(place, member);
  }
  tally.finish();
}

}  // namespace

cudaError_t count_bit_rows(const CensusLaunch& job, cudaStream_t stream) {
  const auto length = static_cast<uint32_t>(job.members.length);
  assert(job.members.prime == 2 && length <= longest_thread_row && job.errors <= length);
  Grid grid{divide_up(job.count, tuning::census_block_members), tuning::threads,
            4 * Tally::shared_words};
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
