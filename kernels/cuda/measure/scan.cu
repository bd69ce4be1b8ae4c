// Linear complexity, weight and degree from rows of coefficients, for any p and length: the
// position after the last term that is not zero, the number of such terms, and the greatest digit
// sum of their positions. Each term is read once, so the first two should be bound by memory.
//
// Rows are cut into segments of 8 KiB. A group of 1 to 32 lanes of a warp reads a segment, a packet
// per lane at a time; short rows get small groups, so that few lanes idle. Shuffles combine the
// results of a group, and an atomic operation those of a row's segments.
#include <bit>
#include <cassert>

#include "kernels/common/modulus.hpp"
#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t segment_bytes = 8 << 10;

/// For the degree the kernel finds one more, so that 0 stands for no term in each case.
enum class Finding : uint8_t { end, count, degree };

struct Scan {
  DeviceRows rows;
  uint64_t* out;
  Finding finding;
  uint32_t prime;
  WideDivisor divisor;  // by p
  uint32_t lanes;       // in a group
  uint64_t segments;    // to a row
};

/// A bit per term that is not zero, the first term's highest.
template <TermType type>
__device__ uint32_t nonzero_terms(uint32_t word) {
  if (type == TermType::bit) return pick_bytes(word, 0, 0x0123);
  uint32_t flags = 0;
#pragma unroll
  for (uint32_t i = 0; i < Layout<type>::per_word; ++i)
    flags = 2 * flags + (Layout<type>::term(word, i) != 0 ? 1 : 0);
  return flags;
}

/// One more than the greatest digit sum among the flagged positions. The lowest flag stands for
/// `last`, and each higher one for the position before. Only the highest position of each run of p
/// needs its digits summed, as the others differ from it in the lowest digit alone.
__device__ uint64_t degree_of_flags(const Scan& job, uint32_t flags, uint64_t last) {
  uint64_t best = 0;
  while (flags != 0) {
    const uint32_t skipped = count_ones((flags - 1) & ~flags);
    const WideDivision lowest = job.divisor.divide(last - skipped);
    uint64_t sum = lowest.remainder;
    if (job.prime == 2)
      sum += count_ones(static_cast<uint32_t>(lowest.quotient)) +
             count_ones(static_cast<uint32_t>(lowest.quotient >> 32));
    for (uint64_t rest = job.prime == 2 ? 0 : lowest.quotient; rest != 0;) {
      const WideDivision digit = job.divisor.divide(rest);
      sum += digit.remainder;
      rest = digit.quotient;
    }
    best = std::max(best, sum + 1);
    const uint64_t done = uint64_t{skipped} + lowest.remainder + 1;
    flags = done < 32 ? flags >> done << done : 0;
  }
  return best;
}

template <TermType type, bool degrees>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    scan_kernel(const Scan job) {
  const uint64_t group = (uint64_t{block_index()} * tuning::threads + thread_index()) / job.lanes;
  const uint64_t row = group / job.segments;
  const uint64_t first_byte = group % job.segments * segment_bytes;
  const uint64_t rest = row < job.rows.rows ? bytes_of(type, job.rows.length) - first_byte : 0;
  const auto bytes = static_cast<int>(rest < segment_bytes ? rest : segment_bytes);
  const uint8_t* start = job.rows.data + (rest != 0 ? row * job.rows.stride_bytes + first_byte : 0);
  const auto skew = static_cast<int>(reinterpret_cast<uintptr_t>(start) % 16);

  const bool counts = job.finding == Finding::count;
  uint32_t result = 0;
  for (int at = static_cast<int>(thread_index() % job.lanes * 16) - skew; at < bytes;
       at += static_cast<int>(job.lanes * 16)) {
    const Packet packet = load_packet(start + at, Extent::within(at, bytes));
#pragma unroll
    for (int w = 0; w < 4; ++w) {
      const uint32_t flags = nonzero_terms<type>(packet.words[w]);
      const uint32_t word_end = (at + 4 * w + 4) * 8 / static_cast<int>(Layout<type>::bits);
      if constexpr (degrees) {
        const uint64_t last = terms_in(type, first_byte) + word_end - 1;
        result = std::max(result, static_cast<uint32_t>(degree_of_flags(job, flags, last)));
      } else {
        if (counts) result += count_ones(flags);
        if (!counts && flags != 0) result = word_end - count_ones((flags - 1) & ~flags);
      }
    }
  }
  for (uint32_t distance = 1; distance < job.lanes; distance *= 2) {
    const uint32_t other = shuffle_xor(whole_warp, result, distance);
    result = counts ? result + other : std::max(result, other);
  }
  if (thread_index() % job.lanes != 0 || result == 0) return;
  counts ? atomic_add(job.out + row, result)
         : atomic_max(job.out + row, (degrees ? 0 : terms_in(type, first_byte)) + result);
}

cudaError_t scan(const DeviceRows& rows, uint64_t* out, Finding finding, uint32_t prime,
                 cudaStream_t stream) {
  assert(rows.length != 0 && rows.length % terms_per_element(rows.type) == 0);
  const uint64_t bytes = bytes_of(rows.type, rows.length);
  const auto lanes = static_cast<uint32_t>(
      std::min<uint64_t>(std::bit_floor(divide_up<uint64_t>(bytes, 16)), warp_size));
  const Scan job{rows,
                 out,
                 finding,
                 prime,
                 WideDivisor(prime),
                 lanes,
                 divide_up<uint64_t>(bytes, segment_bytes)};
  const Grid grid{divide_up<uint64_t>(rows.rows * job.segments * lanes, tuning::threads),
                  tuning::threads};
  return with_type(rows.type, [&](auto type) {
    return finding == Finding::degree ? launch(scan_kernel<type(), true>, grid, stream, job)
                                      : launch(scan_kernel<type(), false>, grid, stream, job);
  });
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

__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    decrement_kernel(const Results job) {
  const uint64_t at = uint64_t{block_index()} * tuning::threads + thread_index();
  if (at < job.count) store(job.values + at, load(job.values + at) - 1);
}

}  // namespace

cudaError_t find_degrees(uint32_t prime, const DeviceRows& rows, uint64_t* out,
                         cudaStream_t stream) {
  if (const cudaError_t error = scan(rows, out, Finding::degree, prime, stream);
      error != cudaSuccess)
    return error;
  return launch(decrement_kernel,
                {divide_up<uint64_t>(rows.rows, tuning::threads), tuning::threads}, stream,
                Results{prime, out, rows.rows});
}

cudaError_t round_up_to_periods(uint32_t prime, uint64_t* values, uint64_t count,
                                cudaStream_t stream) {
  return launch(period_kernel, {divide_up<uint64_t>(count, tuning::threads), tuning::threads},
                stream, Results{prime, values, count});
}

cudaError_t find_ends(const DeviceRows& rows, uint64_t* out, cudaStream_t stream) {
  return scan(rows, out, Finding::end, 2, stream);
}

cudaError_t count_nonzero(const DeviceRows& rows, uint64_t* out, cudaStream_t stream) {
  return scan(rows, out, Finding::count, 2, stream);
}

}  // namespace binomseq::gpu
