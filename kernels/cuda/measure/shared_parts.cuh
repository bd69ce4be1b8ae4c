// Linear complexity, weight and degree from coefficients that a block of threads has just made in
// shared memory. They then never reach global memory.
//
// The pass is that of the lowest digits, so its tile holds whole rows, or equal *parts* of longer
// ones. The threads are dealt to these parts in groups of a power of two. A group walks down its
// part in *cells* of some packets, and for the complexity each thread stops at its first cell that
// is not zero:
//
//     cells     x x x x x x 0 0 0 0
//     thread    1 0 3 2 1 0 3 2 1 0   <- from here
//     stops         ^ ^ ^ ^              the highest has the complexity
//
// Shuffles combine the results of a warp, and atomic operations those of a row that takes several.
#pragma once

#include "kernels/common/digit_sum.hpp"
#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

/// A RowMeasure, with what the host can work out for it.
class PartMeasure : public RowMeasure {
 public:
  PartMeasure(const RowMeasure& measure, const PassJob& job, uint32_t threads, uint32_t cells)
      : RowMeasure(measure),
        cells_(cells),
        span_(job.pass.span),
        parts_(job.pass.blocks),
        tile_parts_(job.pass.blocks_per_tile),
        row_parts_(out == nullptr ? 1 : length / span_),
        prime_(job.stages.prime) {
    // A group is some lanes of a warp, or whole warps that divide the block.
    while (tile_parts_ << (group_bits_ + 1) <= threads && cells > 1U << group_bits_ &&
           threads % (2U << group_bits_) == 0)
      ++group_bits_;
    stores_ = row_parts_.value() == 1 && 1U << group_bits_ <= warp_size;
  }

  /// Enqueue it before the kernel.
  cudaError_t prepare(cudaStream_t stream) const {
    return out == nullptr || stores_ ? cudaSuccess : clear(parts_ / row_parts_.value(), stream);
  }

  /// Adds this block's parts to their rows. find(part, cell) gives what one cell of a part has: its
  /// weight; or 0 if it is zero, and else the part's complexity, or degree + 1, if it were alone.
  template <class Find>
  __device__ void take_parts(Find find) const {
    const uint64_t first = uint64_t{block_index()} * tile_parts_;
    const auto count = static_cast<uint32_t>(std::min<uint64_t>(parts_ - first, tile_parts_));
    const uint32_t group = 1U << group_bits_;
    const uint32_t lanes = group < warp_size ? group : warp_size;
    const uint32_t member = thread_index() & (group - 1);
#pragma unroll 1
    for (uint32_t done = 0; done < count; done += block_threads() >> group_bits_) {
      const uint32_t part = done + (thread_index() >> group_bits_);
      uint32_t result = 0;
#pragma unroll 1
      for (uint32_t i = part < count ? member : cells_; i < cells_; i += group) {
        result = combined(result, find(part, cells_ - 1 - i));
        if (what == Measure::linear_complexity && result != 0) break;
      }
      for (uint32_t distance = 1; distance < lanes; distance *= 2)
        result = combined(result, shuffle_xor(whole_warp, result, distance));
      if ((member & (lanes - 1)) != 0 || part >= count) continue;
      if (stores_) {
        store(out + first + part, uint64_t{result} - (what == Measure::degree ? 1 : 0));
      } else if (result != 0) {
        add_to_row(first + part, result);
      }
    }
  }

 private:
  __device__ uint32_t combined(uint32_t a, uint32_t b) const {
    return what == Measure::weight ? a + b : std::max(a, b);
  }

  __device__ void add_to_row(uint64_t part, uint32_t result) const {
    const auto [row, place] =
        row_parts_.value() == 1 ? WideDivision{part, 0} : row_parts_.divide(part);
    if (what == Measure::weight) return atomic_add(out + row, result);
    atomic_max(out + row, what == Measure::degree ? digit_sum(prime_, place) + result - 1
                                                  : int64_t{place} * span_ + result);
  }

  uint32_t cells_;  // of a part
  uint32_t group_bits_ = 0;
  bool stores_ = false;  // one warp has all of a row, and needs no atomic operation
  uint32_t span_;
  uint64_t parts_;
  uint32_t tile_parts_;
  WideDivisor row_parts_;
  Divisor prime_;
};

}  // namespace binomseq::gpu
