// Linear complexity, weight and degree from rows of coefficients in global memory. It serves the p
// whose stages are convolutions; other kernels measure their own results (shared_parts.cuh). Each
// term is read once, so it should be bound by memory.
//
// Rows are cut into segments of 8 KiB. A group of 1 to 32 lanes of a warp reads a segment, a packet
// per lane at a time; short rows get small groups, so that few lanes idle. Shuffles combine the
// results of a group, and an atomic operation those of a row's segments.
#include <bit>
#include <cassert>

#include "kernels/common/digit_sum.hpp"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/measure/flags.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t segment_bytes = 8 << 10;

struct Scan {
  DeviceRows rows;
  RowMeasure measure;
  WideDivisor prime;
  uint32_t lanes;     // in a group
  uint64_t segments;  // to a row
};

/// One more than the greatest digit sum among the flagged positions from `first` on. Only the last
/// of each block of p needs its digits summed, as the others differ from it in the lowest alone.
__device__ uint32_t degree_of_flags(const WideDivisor& prime, uint32_t flags, uint64_t first) {
  uint32_t best = 0;
  while (flags != 0) {
    const uint32_t last = 31 - leading_zeros(flags);
    const auto [block, place] = prime.divide(first + last);
    best = std::max(best, digit_sum(prime, block) + place + 1);
    flags &= place < last ? (1U << (last - place)) - 1 : 0;
  }
  return best;
}

template <TermType type>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    scan_kernel(const Scan job) {
  const uint64_t group = (uint64_t{block_index()} * tuning::threads + thread_index()) / job.lanes;
  const uint64_t row = group / job.segments;
  const uint64_t first_byte = group % job.segments * segment_bytes;
  const uint64_t rest = row < job.rows.rows ? bytes_of(type, job.rows.length) - first_byte : 0;
  const auto bytes = static_cast<int>(rest < segment_bytes ? rest : segment_bytes);
  const uint8_t* start = job.rows.data + (rest != 0 ? row * job.rows.stride_bytes + first_byte : 0);
  const auto skew = static_cast<int>(reinterpret_cast<uintptr_t>(start) % 16);
  const uint64_t first_term = terms_in(type, first_byte);

  const Measure what = job.measure.what;
  uint32_t result = 0;
  for (int at = static_cast<int>(thread_index() % job.lanes * 16) - skew; at < bytes;
       at += static_cast<int>(job.lanes * 16)) {
    const uint32_t flags = flags_of<type>(load_packet(start + at, Extent::within(at, bytes)));
    const int term = at / static_cast<int>(element_bytes(type));  // negative in a skewed packet
    if (what == Measure::weight) {
      result += count_ones(flags);
    } else if (what == Measure::degree) {
      result = std::max(result, degree_of_flags(job.prime, flags, first_term + term));
    } else if (flags != 0) {
      result = term + 32 - leading_zeros(flags);
    }
  }
  for (uint32_t distance = 1; distance < job.lanes; distance *= 2) {
    const uint32_t other = shuffle_xor(whole_warp, result, distance);
    result = what == Measure::weight ? result + other : std::max(result, other);
  }
  if (thread_index() % job.lanes != 0 || result == 0) return;
  uint64_t* out = job.measure.out + row;
  if (what == Measure::weight) return atomic_add(out, result);
  atomic_max(out, (what == Measure::degree ? -1 : static_cast<int64_t>(first_term)) + result);
}

struct Results {
  uint32_t prime;
  uint64_t* values;
  uint64_t count;
};

__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    period_kernel(const Results job) {
  const uint64_t at = uint64_t{block_index()} * tuning::threads + thread_index();
  if (at >= job.count) return;
  store(job.values + at, power_at_least(job.prime, load(job.values + at)));
}

}  // namespace

cudaError_t scan_rows(uint32_t prime, const DeviceRows& rows, const RowMeasure& measure,
                      cudaStream_t stream) {
  assert(rows.length != 0 && element_bytes(rows.type) > 1);
  const uint64_t bytes = bytes_of(rows.type, rows.length);
  const auto lanes = static_cast<uint32_t>(
      std::min<uint64_t>(std::bit_floor(divide_up<uint64_t>(bytes, 16)), warp_size));
  const Scan job{rows, measure, WideDivisor(prime), lanes,
                 divide_up<uint64_t>(bytes, segment_bytes)};
  const Grid grid{divide_up<uint64_t>(rows.rows * job.segments * lanes, tuning::threads),
                  tuning::threads};
  if (const cudaError_t status = measure.clear(rows.rows, stream); status != cudaSuccess)
    return status;
  return launch(
      rows.type == TermType::u16 ? scan_kernel<TermType::u16> : scan_kernel<TermType::u32>, grid,
      stream, job);
}

cudaError_t round_up_to_periods(uint32_t prime, uint64_t* values, uint64_t count,
                                cudaStream_t stream) {
  return launch(period_kernel, {divide_up<uint64_t>(count, tuning::threads), tuning::threads},
                stream, Results{prime, values, count});
}

}  // namespace binomseq::gpu
