// The members that one block of a census holds. Several threads measure each, and their parts of
// its value meet in shared memory:
//
//     | the tally | a value for each member | the kernel's terms |
#pragma once

#include "kernels/cuda/census/tally.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {

/// Calls put(n, term) for the terms that the member's word number `word` gives.
template <class Put>
__device__ void for_each_term(const NumberedRows& rows, uint64_t word, uint64_t fraction, Put put) {
  const uint64_t first = word * rows.word_terms;
#pragma unroll 1
  for (uint64_t n = first; n < std::min(first + rows.word_terms, rows.length); ++n)
    put(n, take_digit(fraction, rows.prime));
}

struct BlockCensus {
  /// With as many members to a block as tuning::census_block_bytes hold, and at least one.
  BlockCensus(const CensusLaunch& job, uint32_t member_bytes)
      : launch(job),
        rows(std::max(tuning::census_block_bytes / (member_bytes + 4), 1U)),
        terms_start(round_up(Tally::shared_bytes + 4 * rows, 16U)),
        grid{divide_up(job.count, rows), tuning::threads, terms_start + rows * member_bytes},
        words(job.members.words) {}

  CensusLaunch launch;
  uint32_t rows;         ///< of a block
  uint32_t terms_start;  ///< in shared memory
  Grid grid;
  Divisor words;  ///< of a random member
};

class BlockMembers {
 public:
  /// A barrier must follow before `add`.
  __device__ explicit BlockMembers(const BlockCensus& job)
      : job_(job),
        tally_(job.launch),
        first_(block_index() * job.rows),
        values_(reinterpret_cast<uint32_t*>(shared_memory() + Tally::shared_bytes)) {
    for (uint32_t row = thread_index(); row < rows(); row += tuning::threads) values_[row] = 0;
  }

  __device__ uint32_t rows() const { return std::min(job_.rows, job_.launch.count - first_); }
  __device__ uint64_t number(uint32_t row) const { return job_.launch.first + first_ + row; }
  __device__ uint8_t* terms() const { return shared_memory() + job_.terms_start; }

  /// Calls put(row, n, term) for all terms of random members. Philox makes four words at a time, so
  /// a thread takes four that lie together in the stream, whichever members they belong to.
  template <class Put>
  __device__ void make_random(Put put) const {
    const NumberedRows& members = job_.launch.members;
    const auto skipped = static_cast<uint32_t>(members.position(number(0), 0) % 4);
    const uint32_t end = skipped + rows() * job_.words.value();
#pragma unroll 1
    for (uint32_t four = 4 * thread_index(); four < end; four += 4 * tuning::threads) {
      const uint32_t start = std::max(four, skipped);
      RandomWords stream(members, number(0), start - skipped);
#pragma unroll 1
      for (uint32_t word = start; word < std::min(four + 4, end); ++word) {
        const Division at = job_.words.divide(word - skipped);
        for_each_term(members, at.remainder, stream.next(),
                      [&](uint32_t n, uint32_t term) { put(at.quotient, n, term); });
      }
    }
  }

  /// The value of two parts together. Parts without a coefficient have the value 0.
  __device__ uint32_t join(uint32_t a, uint32_t b) const {
    return job_.launch.what == Counted::weight ? a + b : std::max(a, b);
  }

  /// Joins the values of the lanes whose numbers differ only in the bits from `low` to below
  /// `high`.
  __device__ uint32_t join_lanes(uint32_t value, uint32_t low, uint32_t high) const {
    for (uint32_t bit = low; bit < high; bit *= 2)
      value = join(value, shuffle_xor(whole_warp, value, bit));
    return value;
  }

  __device__ void add(uint32_t row, uint32_t part) const {
    job_.launch.what == Counted::weight ? atomic_add(values_ + row, part)
                                        : atomic_max(values_ + row, part);
  }

  /// After the last `add`.
  __device__ void count() const {
    barrier();
    for (uint32_t row = thread_index(); row < rows(); row += tuning::threads)
      tally_.add(values_[row], first_ + row);
    tally_.finish();
  }

 private:
  const BlockCensus& job_;
  Tally tally_;
  uint32_t first_;
  uint32_t* values_;
};

}  // namespace binomseq::gpu
