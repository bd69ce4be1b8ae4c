// Linear complexity and weight from rows of coefficients, for any p and length: the position after
// the last term that is not zero, and the number of such terms. Each term is read once, so it
// should be bound by memory.
//
// Rows are cut into segments of 8 KiB. A group of 1 to 32 lanes of a warp reads a segment, a packet
// per lane at a time; short rows get small groups, so that few lanes idle. Shuffles combine the
// results of a group, and an atomic operation those of a row's segments.
#include <bit>
#include <cassert>

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t segment_bytes = 8 << 10;

struct Scan {
  DeviceRows rows;
  uint64_t* out;
  bool counts;        // the terms that are not zero, instead of finding their end
  uint32_t lanes;     // in a group
  uint64_t segments;  // to a row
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

  uint32_t result = 0;
  for (int at = static_cast<int>(thread_index() % job.lanes * 16) - skew; at < bytes;
       at += static_cast<int>(job.lanes * 16)) {
    const Packet packet = load_packet(start + at, Extent::within(at, bytes));
#pragma unroll
    for (int w = 0; w < 4; ++w) {
      const uint32_t flags = nonzero_terms<type>(packet.words[w]);
      const uint32_t word_end = (at + 4 * w + 4) * 8 / static_cast<int>(Layout<type>::bits);
      if (job.counts) result += count_ones(flags);
      if (!job.counts && flags != 0) result = word_end - count_ones((flags - 1) & ~flags);
    }
  }
  for (uint32_t distance = 1; distance < job.lanes; distance *= 2) {
    const uint32_t other = shuffle_xor(whole_warp, result, distance);
    result = job.counts ? result + other : std::max(result, other);
  }
  if (thread_index() % job.lanes != 0 || result == 0) return;
  job.counts ? atomic_add(job.out + row, result)
             : atomic_max(job.out + row, terms_in(type, first_byte) + result);
}

cudaError_t scan(const DeviceRows& rows, uint64_t* out, bool counts, cudaStream_t stream) {
  assert(rows.length != 0 && rows.length % terms_per_element(rows.type) == 0);
  const uint64_t bytes = bytes_of(rows.type, rows.length);
  const auto lanes = static_cast<uint32_t>(
      std::min<uint64_t>(std::bit_floor(divide_up<uint64_t>(bytes, 16)), warp_size));
  const Scan job{rows, out, counts, lanes, divide_up<uint64_t>(bytes, segment_bytes)};
  const Grid grid{divide_up<uint64_t>(rows.rows * job.segments * lanes, tuning::threads),
                  tuning::threads};
  return with_type(rows.type,
                   [&](auto type) { return launch(scan_kernel<type()>, grid, stream, job); });
}

struct Periods {
  uint32_t prime;
  uint64_t* values;
  uint64_t count;
};

__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    period_kernel(const Periods job) {
  const uint64_t at = uint64_t{block_index()} * tuning::threads + thread_index();
  if (at >= job.count) return;
  store(job.values + at, power_at_least(job.prime, load(job.values + at)));
}

}  // namespace

cudaError_t round_up_to_periods(uint32_t prime, uint64_t* values, uint64_t count,
                                cudaStream_t stream) {
  return launch(period_kernel, {divide_up<uint64_t>(count, tuning::threads), tuning::threads},
                stream, Periods{prime, values, count});
}

cudaError_t find_ends(const DeviceRows& rows, uint64_t* out, cudaStream_t stream) {
  return scan(rows, out, false, stream);
}

cudaError_t count_nonzero(const DeviceRows& rows, uint64_t* out, cudaStream_t stream) {
  return scan(rows, out, true, stream);
}

}  // namespace binomseq::gpu
