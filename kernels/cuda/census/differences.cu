// A census for a small odd p, and for a larger p with no digit or with three. A block makes as many
// members as fit its shared memory, a byte to a term, transforms them there by differences, and
// reads their values off. Bound by shared memory.
#include <cassert>

#include "kernels/common/digit_sum.hpp"
#include "kernels/cuda/census/block_members.cuh"

namespace binomseq::gpu {
namespace {

struct DifferenceCensus {
  BlockCensus block;
  uint32_t length;
  Divisor prime;
  WideDivisor wide_prime;
  Divisor parts;  // the threads that read one member's value off
};

__device__ void make_bytes(const DifferenceCensus& job, const BlockMembers& members) {
  // Only a lone term can be above 255, and no measure tells it from another that is not 0.
  const auto put = [&](uint32_t row, uint32_t n, uint32_t term) {
    members.terms()[row * job.length + n] = std::min(term, 255U);
  };
  if (job.block.launch.members.is_random) return members.make_random(put);
#pragma unroll 1
  for (uint32_t row = thread_index(); row < members.rows(); row += tuning::threads) {
    WideDivision digit{members.number(row), 0};
#pragma unroll 1
    for (uint32_t n = job.length; n-- > 0;) {
      digit = job.wide_prime.divide(digit.quotient);
      put(row, n, digit.remainder);
    }
  }
}

/// A thread takes the p terms of a line through p - 1 rounds of differences.
__device__ void take_differences(const DifferenceCensus& job, const BlockMembers& members,
                                 uint32_t stride) {
  const uint32_t p = job.prime.value();
  const Divisor step(stride);
  const uint32_t lines = job.prime.divide(members.rows() * job.length).quotient;
#pragma unroll 1
  for (uint32_t i = thread_index(); i < lines; i += tuning::threads) {
    const Division at = step.divide(i);
    uint8_t* line = members.terms() + at.quotient * stride * p + at.remainder;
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

__device__ void read_bytes_off(const DifferenceCensus& job, const BlockMembers& members) {
  const Counted what = job.block.launch.what;
#pragma unroll 1
  for (uint32_t i = thread_index(); i < members.rows() * job.parts.value(); i += tuning::threads) {
    const Division at = job.parts.divide(i);
    uint32_t value = 0;
#pragma unroll 1
    for (uint32_t n = at.remainder; n < job.length; n += job.parts.value()) {
      if (members.terms()[at.quotient * job.length + n] == 0) continue;
      value = what == Counted::weight   ? value + 1
              : what == Counted::degree ? std::max(value, digit_sum(job.prime, n) + 1)
                                        : n + 1;
    }
    members.add(at.quotient, value);
  }
}

__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    difference_census_kernel(const __grid_constant__ DifferenceCensus job) {
  const BlockMembers members(job.block);
  make_bytes(job, members);
  barrier();
#pragma unroll 1
  for (uint32_t stride = 1; stride < job.length; stride *= job.prime.value()) {
    take_differences(job, members, stride);
    barrier();
  }
  read_bytes_off(job, members);
  members.count();
}

}  // namespace

cudaError_t count_by_differences(const CensusLaunch& job, cudaStream_t stream) {
  const uint32_t p = job.members.prime;
  const auto length = static_cast<uint32_t>(job.members.length);
  assert((p <= UINT8_MAX || length == 1) && job.members.length <= largest_block_member_bytes);
  const DifferenceCensus census{BlockCensus(job, length), length, Divisor(p), WideDivisor(p),
                                Divisor(divide_up(length, 32U))};
  return launch(difference_census_kernel, census.block.grid, stream, census);
}

}  // namespace binomseq::gpu
