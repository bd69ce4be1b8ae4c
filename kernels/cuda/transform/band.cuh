// The inner loop of factors.cu: a warp multiplies 16 lines by one band of a factor's matrix
// (factor_plan.hpp), from one buffer in shared memory to the other. For the second band:
//
//     16 lines, in chunks of 32 bytes          matrix        sums
//     | 0 | 1 | 2 | 3 | 4 | 5 |          x     # #     =     | 4 | 5 |
//                                              # #
//     Chunks before the band take a loop.      # #
//     Its own meet the diagonal, and are       # #
//     unrolled.                                # #
//                                                #
//
// Four lanes share two lines. Where the step is not 1 these are neighbours, so that one address
// serves both, and with an odd step the last two pairs of a block overlap:
//
//     lines   0 1 2 3 4   5 6 7 8 9
//     pairs   a a b b     d d e e
//                   c c         f f
//
// Only a band's last chunk can be partial. What is read beyond a line's end meets zeros of the
// matrix, and the results there are not stored.
#pragma once

#include "kernels/cuda/device/mma.cuh"
#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/transform/factor_plan.hpp"

namespace binomseq::gpu {

/// Takes the sums of a result's limbs to the result.
class SumReducer {
 public:
  explicit SumReducer(uint32_t prime)
      : modulus_(prime), reciprocal_(UINT32_MAX / prime + 1), minus_p_(0 - prime) {}

  /// Whether a line of bytes can have a sum of 2^32 / p, where `remainder` stops being exact. The
  /// 128 terms of one band cannot.
  __device__ bool may_overflow(uint32_t width) const {
    const uint32_t largest = modulus_.prime() - 1;
    return width * largest * largest >= reciprocal_;
  }

  /// A number of at most 2 p that is congruent to any sum.
  __device__ uint32_t shrink(uint32_t sum) const { return remainder(sum) - minus_p_; }

  template <TermType type>
  __device__ Element<type> result(const uint32_t* sums) const {
    if constexpr (type == TermType::u8) {
      return remainder(sums[0]);
    } else if constexpr (type == TermType::u16) {
      return modulus_.divide(sums[0] + (modulus_.divide(sums[1]).remainder << 8)).remainder;
    } else {
      return modulus_.reduce(sums[0] + (uint64_t{sums[1]} << 8) + (uint64_t{sums[2]} << 16) +
                             (uint64_t{sums[3]} << 24));
    }
  }

 private:
  /// For a larger sum it may be p too small.
  __device__ uint32_t remainder(uint32_t sum) const {
    return sum + high_product(sum, reciprocal_) * minus_p_;
  }

  Modulus modulus_;
  uint32_t reciprocal_;  // 2^32 / p, rounded up
  uint32_t minus_p_;
};

/// One factor on one tile. `from` and `to` are the first term's addresses in shared memory.
struct Sweep {
  Factor factor;
  uint32_t lines;  ///< with those that are taken twice
  uint32_t from;
  uint32_t to;
};

/// `squares` is the band's width. Lines with step 1 are `consecutive`, and are read as words.
template <TermType type, uint32_t squares, bool consecutive>
class Band {
  static constexpr uint32_t limbs = element_bytes(type);
  static constexpr uint32_t chunk_terms = square_side / limbs;
  static constexpr uint32_t lane_terms = chunk_terms / 4;
  using Sums = uint32_t[squares][4][4];
  using Operand = uint32_t[4];
  using Starts = uint32_t[2];  // of a lane's two lines, in bytes from the first term

 public:
  /// `first` is the band's first column of squares.
  __device__ Band(const Sweep& sweep, const SumReducer& reducer, uint32_t first)
      : sweep_(sweep),
        reducer_(reducer),
        first_(first),
        lane_(thread_index() % 4),
        step_(consecutive ? limbs : sweep.factor.step * limbs),
        matrix_(reinterpret_cast<const Packet*>(sweep.factor.matrix +
                                                squares_before(first) * square_words) +
                thread_index() % warp_size) {}

  /// Takes 16 lines from `line` on. Lanes past the last line repeat it.
  __device__ void multiply(uint32_t line) const {
    Starts starts;
    find_starts(line + thread_index() % warp_size / 4 * 2, starts);
    Sums sums = {};
    const Packet* matrix = matrix_;
    if (first_ != 0) add_earlier_chunks(sums, starts, matrix);
#pragma unroll
    for (uint32_t chunk = 0; chunk < squares; ++chunk)
      add_chunk(sums, starts, first_ + chunk, chunk, matrix);
    store_results(sums, starts);
  }

 private:
  __device__ void find_starts(uint32_t line, Starts& starts) const {
    const Factor& factor = sweep_.factor;
    const uint32_t block_bytes = factor.width * step_;
    if constexpr (consecutive) {
      starts[0] = std::min(line, sweep_.lines - 1) * block_bytes;
      starts[1] = std::min(line + 1, sweep_.lines - 1) * block_bytes;
    } else {
      line = std::min(line, sweep_.lines - 2);
      const uint32_t block = high_product(line, factor.reciprocal);
      const uint32_t column =
          std::min(line - block * lines_per_block(factor.step), factor.step - 2);
      starts[0] = block * block_bytes + column * limbs;
      starts[1] = starts[0] + limbs;
    }
  }

  __device__ void add_earlier_chunks(Sums& sums, const Starts& starts,
                                     const Packet*& matrix) const {
#pragma unroll 1
    for (uint32_t chunk = 0; chunk < first_; ++chunk)
      add_chunk<false>(sums, starts, chunk, 0, matrix);
    if (type == TermType::u8 && reducer_.may_overflow(sweep_.factor.width)) shrink(sums);
  }

  __device__ void shrink(Sums& sums) const {
#pragma unroll
    for (uint32_t i = 0; i < 16 * squares; ++i) {
      uint32_t& sum = sums[i / 16][i / 4 % 4][i % 4];
      sum = reducer_.shrink(sum);
    }
  }

  /// Multiplies a chunk by the band's squares from `first_square` on, and steps past them.
  template <bool on_diagonal = true>
  __device__ void add_chunk(Sums& sums, const Starts& starts, uint32_t chunk, uint32_t first_square,
                            const Packet*& matrix) const {
    [[maybe_unused]] const bool is_last = on_diagonal && first_square == squares - 1;
    Operand a;
    if constexpr (consecutive) {
      read_words(starts, chunk - first_square, first_square, a);
    } else {
      gather(starts[0], chunk, is_last, a);
    }
#pragma unroll
    for (uint32_t half = 2 * first_square; half < 2 * squares; ++half, matrix += warp_size) {
      const Packet b = *matrix;
      multiply_bytes(sums[half / 2][half % 2 * 2], a, b.words[0], b.words[1]);
      multiply_bytes(sums[half / 2][half % 2 * 2 + 1], a, b.words[2], b.words[3]);
    }
  }

  /// Reads chunk `chunk + later`. The second is a constant, which costs no addition.
  __device__ void read_words(const Starts& starts, uint32_t chunk, uint32_t later,
                             Operand& a) const {
#pragma unroll
    for (uint32_t line = 0; line < 2; ++line) {
      const uint32_t at = starts[line] + (sweep_.from + term_of_byte(limbs, lane_, 0) * limbs);
      const uint32_t* words =
          shared_at<uint32_t>((at & ~3U) + chunk * square_side) + later * square_side / 4;
      const uint32_t middle = words[1];
      a[line] = funnel_shift(words[0], middle, 8 * at);
      a[line + 2] = funnel_shift(middle, words[2], 8 * at);
    }
  }

  /// Terms past the end of a line might lie outside the buffer, so its last stands in for them.
  __device__ void gather(uint32_t start, uint32_t chunk, bool is_last, Operand& a) const {
    const uint32_t first = chunk * chunk_terms + term_of_byte(limbs, lane_, 0);
    uint32_t terms[2][lane_terms];
#pragma unroll
    for (uint32_t i = 0; i < lane_terms; ++i) {
      const uint32_t n = is_last ? std::min(first + i, sweep_.factor.width - 1) : first + i;
      const auto* pair = shared_at<Element<type>>(sweep_.from + start + n * step_);
      terms[0][i] = pair[0];
      terms[1][i] = pair[1];
    }
#pragma unroll
    for (uint32_t i = 0; i < 4; ++i) a[i] = join(&terms[i % 2][i / 2 * lane_terms / 2]);
  }

  __device__ static uint32_t join(const uint32_t* terms) {
    if constexpr (type == TermType::u8) {
      return pick_bytes(pick_bytes(terms[0], terms[1], 0x40), pick_bytes(terms[2], terms[3], 0x40),
                        0x5410);
    } else if constexpr (type == TermType::u16) {
      return pick_bytes(terms[0], terms[1], 0x5410);
    } else {
      return terms[0];
    }
  }

  /// A line that is taken twice gets the same results from two lanes, which `volatile` allows.
  __device__ void store_results(const Sums& sums, const Starts& starts) const {
    const uint32_t first = first_ * chunk_terms + result_of_sum(limbs, lane_, 0);
    const uint32_t to = sweep_.to + first * step_;
#pragma unroll
    for (uint32_t i = 0; i < squares * lane_terms; ++i) {
      if (i / lane_terms == squares - 1 && first + 4 * i >= sweep_.factor.width) return;
#pragma unroll
      for (uint32_t line = 0; line < 2; ++line) {
        uint32_t own[limbs];
#pragma unroll
        for (uint32_t limb = 0; limb < limbs; ++limb) {
          const uint32_t sum = i * limbs + limb;
          own[limb] = sums[sum / 8][sum / 2 % 4][2 * line + sum % 2];
        }
        using Result = volatile Element<type>;
        Result* place = consecutive ? shared_at<Result>(to + starts[line]) + 4 * i
                                    : shared_at<Result>(to + starts[0] + 4 * i * step_) + line;
        *place = reducer_.template result<type>(own);
      }
    }
  }

  const Sweep& sweep_;
  const SumReducer& reducer_;
  uint32_t first_;
  uint32_t lane_;  // among the four that share its lines
  uint32_t step_;  // in bytes
  const Packet* matrix_;
};

}  // namespace binomseq::gpu
