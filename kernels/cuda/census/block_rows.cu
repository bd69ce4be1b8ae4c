// A census for a small odd p. A block makes as many members as fit its shared memory, a byte to a
// term, transforms them there by differences, and reads their values off. Bound by shared memory.
//
// Other members are written to global memory, for the kernels of the measures.
#include <cassert>

#include "kernels/common/digit_sum.hpp"
#include "kernels/cuda/census/tally.cuh"
#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

/// Calls put(n, term) for the terms that one word of a random member gives.
template <class Put>
__device__ void for_each_term(const NumberedRows& rows, uint64_t member, uint64_t word, Put put) {
  uint64_t fraction = RandomWords(rows, member, word).next();
  const uint64_t first = word * rows.word_terms;
#pragma unroll 1
  for (uint64_t n = first; n < std::min(first + rows.word_terms, rows.length); ++n)
    put(n, take_digit(fraction, rows.prime));
}

struct BlockCensus {
  CensusLaunch launch;
  uint32_t rows;  // of a block
  Divisor prime;
  WideDivisor wide_prime;
  Divisor words;  // of a member
  Divisor parts;  // the threads that read one member's value off
};

class BlockRows {
 public:
  __device__ explicit BlockRows(const BlockCensus& job)
      : job_(job),
        length_(job.launch.members.length),
        first_(block_index() * job.rows),
        rows_(std::min(job.rows, job.launch.count - first_)),
        places_(reinterpret_cast<uint32_t*>(shared_memory()) + Tally::shared_words),
        terms_(reinterpret_cast<uint8_t*>(places_ + job.rows)) {}

  __device__ void make() const {
    const NumberedRows& members = job_.launch.members;
#pragma unroll 1
    for (uint32_t i = thread_index(); i < rows_ * job_.words.value(); i += tuning::threads) {
      const Division at = job_.words.divide(i);
      uint8_t* row = terms_ + at.quotient * length_;
      uint64_t member = job_.launch.first + first_ + at.quotient;
      if (at.remainder == 0) places_[at.quotient] = job_.launch.what == Counted::degree ? 0 : 1;
      if (members.is_random)
        for_each_term(members, member, at.remainder,
                      [&](uint32_t n, uint32_t term) { row[n] = term; });
#pragma unroll 1
      for (uint32_t n = members.is_random ? 0 : length_; n-- > 0;) {
        const WideDivision digit = job_.wide_prime.divide(member);
        row[n] = digit.remainder;
        member = digit.quotient;
      }
    }
  }

  /// A thread takes the p terms of a line through p - 1 rounds of differences.
  __device__ void run_stage(uint32_t stride) const {
    const uint32_t p = job_.prime.value();
    const Divisor step(stride);
    const uint32_t lines = job_.prime.divide(rows_ * length_).quotient;
#pragma unroll 1
    for (uint32_t i = thread_index(); i < lines; i += tuning::threads) {
      const Division at = step.divide(i);
      uint8_t* line = terms_ + at.quotient * stride * p + at.remainder;
#pragma unroll 1
      for (uint32_t round = 1; round < p; ++round) {
        uint32_t before = line[(round - 1) * stride];
#pragma unroll 1
        for (uint32_t n = round; n < p; ++n) {
          const uint32_t term = line[n * stride];
          line[n * stride] = std::min(term - before, term - before + p);
          before = term;
        }
      }
    }
  }

  __device__ void read_off() const {
    const Counted what = job_.launch.what;
#pragma unroll 1
    for (uint32_t i = thread_index(); i < rows_ * job_.parts.value(); i += tuning::threads) {
      const Division at = job_.parts.divide(i);
      uint32_t found = 0;
#pragma unroll 1
      for (uint32_t n = at.remainder; n < length_; n += job_.parts.value()) {
        if (terms_[at.quotient * length_ + n] == 0) continue;
        found = what == Counted::weight   ? found + 1
                : what == Counted::degree ? std::max(found, digit_sum(job_.prime, n) + 1)
                                          : n + 2;
      }
      what == Counted::weight ? atomic_add(places_ + at.quotient, found)
                              : atomic_max(places_ + at.quotient, found);
    }
  }

  __device__ void count(const Tally& tally) const {
    for (uint32_t row = thread_index(); row < rows_; row += tuning::threads)
      tally.add(places_[row], first_ + row);
  }

 private:
  const BlockCensus& job_;
  uint32_t length_;
  uint32_t first_;
  uint32_t rows_;
  uint32_t* places_;  // for each row, its value plus one
  uint8_t* terms_;
};

__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    block_census_kernel(const __grid_constant__ BlockCensus job) {
  const Tally tally(job.launch);
  const BlockRows rows(job);
  rows.make();
  barrier();
#pragma unroll 1
  for (uint32_t stride = 1; stride < job.launch.members.length; stride *= job.prime.value()) {
    rows.run_stage(stride);
    barrier();
  }
  rows.read_off();
  barrier();
  rows.count(tally);
  tally.finish();
}

struct MemberJob {
  NumberedRows members;
  uint64_t first;
  DeviceRows out;
  WideDivisor words;
};

template <TermType type>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    member_kernel(const MemberJob job) {
  const WideDivision at =
      job.words.divide(uint64_t{block_index()} * tuning::threads + thread_index());
  if (at.quotient >= job.out.rows) return;
  uint8_t* row = job.out.data + at.quotient * job.out.stride_bytes;
  const uint64_t member = job.first + at.quotient;
  if constexpr (type == TermType::bit) {
    const uint64_t terms = RandomWords(job.members, member, at.remainder).next();
    store(reinterpret_cast<uint64_t*>(row) + at.remainder,
          uint64_t{pick_bytes(terms, 0, 0x0123)} << 32 | pick_bytes(terms >> 32, 0, 0x0123));
  } else {
    const auto put = [&](uint64_t n, uint32_t term) {
      store<Element<type>>(reinterpret_cast<Element<type>*>(row) + n, term);
    };
    job.members.is_random ? for_each_term(job.members, member, at.remainder, put) : put(0, member);
  }
}

}  // namespace

cudaError_t count_block_rows(const CensusLaunch& job, cudaStream_t stream) {
  const NumberedRows& members = job.members;
  assert(members.prime <= UINT8_MAX && members.length <= tuning::census_block_bytes);
  const auto length = static_cast<uint32_t>(members.length);
  const uint32_t rows = std::max(tuning::census_block_bytes / (length + 4), 1U);
  const BlockCensus blocks{job,
                           rows,
                           Divisor(members.prime),
                           WideDivisor(members.prime),
                           Divisor(members.is_random ? members.words : 1),
                           Divisor(divide_up(length, 32U))};
  return launch(block_census_kernel,
                {divide_up(job.count, rows), tuning::threads,
                 4 * Tally::shared_words + size_t{rows} * (length + 4)},
                stream, blocks);
}

cudaError_t write_members(const NumberedRows& members, uint64_t first, const DeviceRows& out,
                          cudaStream_t stream) {
  assert((members.is_random || members.length == 1) &&
         (out.type != TermType::bit || members.length % 64 == 0));
  const Grid grid{divide_up<uint64_t>(out.rows * members.words, tuning::threads), tuning::threads};
  return with_type(out.type, [&](auto type) {
    return launch(member_kernel<type()>, grid, stream,
                  MemberJob{members, first, out, WideDivisor(members.words)});
  });
}

}  // namespace binomseq::gpu
