// How a warp multiplies a *bundle* of 16 lines by one square of a factor's matrix, and stores 32
// bytes of results for each line. factor_plan.hpp has the tile's table and the squares.
//
// Shared memory is fast only in words, and a lane's sums are neighbours along a row of the product
// (mma.cuh). So the operands take whichever sides make those sums neighbours in a run too:
//
//     lines along the runs      lines x square      a lane stores 4 bytes of results of one line
//     lines across the runs     square x lines      a lane stores one result of 4 bytes of lines
//
// host/cuda/tables/factor_matrix.cpp orders the square's rows and columns to match. What is read
// beyond a line's end meets zeros of the matrix.
#pragma once

#include <bit>

#include "kernels/cuda/device/mma.cuh"
#include "kernels/cuda/transform/factor_plan.hpp"
#include "kernels/cuda/transform/sum_reducer.cuh"

namespace binomseq::gpu {

/// One factor on a tile, with all that the host can work out for it. Distances are in bytes.
struct Sweep {
  Sweep() = default;
  Sweep(const Factor& factor, const FactorPlan& plan, const Stages& stages, const uint32_t* words)
      : matrix(reinterpret_cast<const Packet*>(words)),
        is_along(factor.step == 0),
        width(factor.width()),
        squares(divide_up<uint32_t>(bytes_of(stages.type, width), square_side)),
        may_overflow(stages.type == TermType::u8 && SumReducer(stages.prime).may_overflow(width)),
        runs(plan.table_runs()),
        pitch(plan.pitch),
        bundles(divide_up(plan.runs, bundle_lines)) {
    if (!is_along) {
      joined_bits = std::countr_zero(factor.joined);
      step = SmallDivisor(factor.step);
      const uint32_t bundle_bytes = bytes_of(stages.type, bundle_lines);
      columns = SmallDivisor(divide_up(plan.run, bundle_bytes * factor.joined));
      // Eight rows of a load should lie in different banks. So eight joined lines are neighbours,
      // and fewer are spread over the run.
      column_bytes = factor.joined == 8 ? 8 * bundle_bytes : bundle_bytes;
      joined_bytes = factor.joined == 8 ? bundle_bytes : columns.value() * bundle_bytes;
      term_bytes = factor.step * pitch;
      eighth_bytes = 8 / factor.joined * term_bytes;
      block_bytes = factor.radix * term_bytes;
      bundles = plan.runs / factor.radix * columns.value();
    }
    groups = SmallDivisor(std::max(bundles / group_bundles, 1U));
    group_tasks = bundles / group_bundles * squares;
    tasks = group_tasks + std::popcount(bundles % group_bundles) * squares;
  }

  const Packet* matrix = nullptr;
  bool is_along = false;
  uint32_t width = 0;
  uint32_t squares = 0;  ///< along each side of the matrix
  bool may_overflow = false;
  uint32_t runs = 0;
  uint32_t pitch = 0;
  uint32_t bundles = 0;

  // A *task* is one column of squares for a group of bundles, or for the two or the one left over.
  SmallDivisor groups{1};
  uint32_t group_tasks = 0;
  uint32_t tasks = 0;

  // For lines across the runs. Joined lines lie in the same runs, `joined_bytes` apart.
  uint32_t joined_bits = 0;
  SmallDivisor step{1};
  SmallDivisor columns{1};  ///< the bundles that lie side by side
  uint32_t column_bytes = 0;
  uint32_t joined_bytes = 0;
  uint32_t term_bytes = 0;
  uint32_t eighth_bytes = 0;  ///< from any term of a line, joined or not, to the eighth after it
  uint32_t block_bytes = 0;
};

/// A lane's part of a square.
struct Square {
  Packet halves[2];
};

/// A lane's part of the four products that make 32 bytes of results for a bundle.
using BundleSums = uint32_t[4][4];

/// A bundle is 16 runs. Only in a tile of fewer runs does it lack some.
template <TermType type>
class LinesAlong {
 public:
  /// The buffers' first runs are at `from` and `to`.
  __device__ LinesAlong(const Sweep& sweep, uint32_t from, uint32_t to)
      : sweep_(sweep),
        lane_(thread_index() % warp_size),
        from_(from + lane_ / 16 * 16),
        to_(to + lane_ / 4 * sweep.pitch + lane_ % 4 * 4) {}

  /// Where this lane reads in each bundle from `first` on. Lanes past the last run repeat it.
  template <uint32_t count>
  __device__ void find_starts(uint32_t first, uint32_t (&starts)[count]) const {
    starts[0] = std::min(first * bundle_lines + lane_ % 16, sweep_.runs - 1) * sweep_.pitch;
#pragma unroll
    for (uint32_t i = 1; i < count; ++i) starts[i] = starts[i - 1] + bundle_lines * sweep_.pitch;
  }

  /// Add a start to it for the terms that meet a row of squares.
  __device__ uint32_t address(uint32_t row) const { return from_ + row * square_side; }

  __device__ static void add(BundleSums& sums, uint32_t address, const Square& square) {
    uint32_t terms[4];
    load_matrices<false>(terms, address);
#pragma unroll
    for (uint32_t i = 0; i < 4; ++i) {
      const uint32_t* pair = square.halves[i / 2].words + i % 2 * 2;
      multiply_bytes(sums[i], terms, pair[0], pair[1]);
    }
  }

  template <uint32_t count>
  __device__ void store(const BundleSums (&sums)[count], uint32_t first,
                        const uint32_t (&/*starts*/)[count], uint32_t column,
                        const SumReducer& reducer) const {
    const uint32_t to = to_ + first * bundle_lines * sweep_.pitch + column * square_side;
#pragma unroll
    for (uint32_t half = 0; half < 2; ++half) {
      if (half == 1 && column * square_side + 16 >= sweep_.width * element_bytes(type)) return;
#pragma unroll
      for (uint32_t i = 0; i < 2 * count; ++i) {
        const uint32_t* low = sums[i / 2][2 * half] + i % 2 * 2;
        const uint32_t* high = sums[i / 2][2 * half + 1] + i % 2 * 2;
        if (count == 1 && first * bundle_lines + 8 * i + lane_ / 4 >= sweep_.runs) continue;
        shared_at<uint32_t>(to + 8 * i * sweep_.pitch)[4 * half] =
            reducer.word<type>(low[0], low[1], high[0], high[1]);
      }
    }
  }

 private:
  const Sweep& sweep_;
  uint32_t lane_;
  uint32_t from_;
  uint32_t to_;
};

/// A bundle is 16 neighbouring terms of some runs. For terms of 8 and 16 bits.
template <TermType type>
class LinesAcross {
  static constexpr bool is_wide = type == TermType::u16;
  static constexpr uint32_t square_terms = square_side / element_bytes(type);

 public:
  /// To read, each lane names one term of the lines. It stores every eighth result.
  __device__ LinesAcross(const Sweep& sweep, uint32_t from, uint32_t to)
      : sweep_(sweep), lane_(thread_index() % warp_size) {
    from += lane_ / square_terms * 16;
    first_ = from + offset_of_term(lane_ % square_terms);
    last_ = from + offset_of_term(sweep.width - 1);
    to_ = to + offset_of_term(lane_ / 4) + lane_ % 4 * 4;
  }

  /// Each lane works out one start, and gets the others from its neighbours.
  template <uint32_t count>
  __device__ void find_starts(uint32_t first, uint32_t (&starts)[count]) const {
    const auto [line, column] = sweep_.columns.divide(first + lane_ % count);
    const auto [block, run] = sweep_.step.divide(line);
    const uint32_t own =
        block * sweep_.block_bytes + run * sweep_.pitch + column * sweep_.column_bytes;
#pragma unroll
    for (uint32_t i = 0; i < count; ++i)
      starts[i] = count == 1 ? own : shuffle_xor(whole_warp, own, lane_ % count ^ i);
  }

  /// Lanes past the last term repeat it.
  __device__ uint32_t address(uint32_t row) const {
    return std::min(first_ + row * (square_terms / 8) * sweep_.eighth_bytes, last_);
  }

  /// A word of `pairs` has two terms of one wide line, or else two terms each of two lines.
  __device__ static void add(BundleSums& sums, uint32_t address, const Square& square) {
    uint32_t pairs[4];
    load_matrices<true>(pairs, address);
#pragma unroll
    for (uint32_t i = 0; i < 2; ++i) {
      const uint32_t choice = i == 0 ? 0x6420 : 0x7531;  // the even lines, or the odd ones
      const uint32_t b0 = is_wide ? pairs[2 * i] : pick_bytes(pairs[0], pairs[1], choice);
      const uint32_t b1 = is_wide ? pairs[2 * i + 1] : pick_bytes(pairs[2], pairs[3], choice);
      multiply_bytes(sums[i], square.halves[0].words, b0, b1);
      multiply_bytes(sums[i + 2], square.halves[1].words, b0, b1);
    }
  }

  template <uint32_t count>
  __device__ void store(const BundleSums (&sums)[count], uint32_t /*first*/,
                        const uint32_t (&starts)[count], uint32_t column,
                        const SumReducer& reducer) const {
#pragma unroll
    for (uint32_t eighth = 0; eighth < square_terms / 8; ++eighth) {
      if (column * square_terms + 8 * eighth + lane_ / 4 >= sweep_.width) return;
      const uint32_t to = to_ + (column * (square_terms / 8) + eighth) * sweep_.eighth_bytes;
#pragma unroll
      for (uint32_t i = 0; i < count; ++i) {
        auto* words = shared_at<uint32_t>(to + starts[i]);
        if constexpr (is_wide) {
          const uint32_t* left = sums[i][2 * eighth];
          const uint32_t* right = sums[i][2 * eighth + 1];
          words[0] = reducer.word<type>(left[0], left[2], left[1], left[3]);
          words[4] = reducer.word<type>(right[0], right[2], right[1], right[3]);
        } else {
          const uint32_t* even = sums[i][eighth / 2 * 2] + eighth % 2 * 2;
          const uint32_t* odd = sums[i][eighth / 2 * 2 + 1] + eighth % 2 * 2;
          words[0] = reducer.word<type>(even[0], odd[0], even[1], odd[1]);
        }
      }
    }
  }

 private:
  __device__ uint32_t offset_of_term(uint32_t n) const {
    const uint32_t term = n >> sweep_.joined_bits;
    const uint32_t line = n - (term << sweep_.joined_bits);
    return term * sweep_.term_bytes + line * sweep_.joined_bytes;
  }

  const Sweep& sweep_;
  uint32_t lane_;
  uint32_t first_;  // where this lane reads for the first row of squares
  uint32_t last_;   // and the furthest that it may
  uint32_t to_;
};

}  // namespace binomseq::gpu
