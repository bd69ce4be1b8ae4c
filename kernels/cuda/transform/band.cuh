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
// Four lanes share two lines. Only a band's last chunk can be partial. What is read beyond a line's
// end meets zeros of the matrix, and the results there are not stored.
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

/// One factor on one tile. `from` and `to` are offsets of the first term in shared memory.
struct Sweep {
  Factor factor;
  Divisor step;
  uint32_t lines;
  uint32_t from;
  uint32_t to;
};

/// `squares` is the band's width. Lines of bytes with step 1 are `consecutive`, and read as words.
template <TermType type, uint32_t squares, bool consecutive>
class Band {
  static constexpr uint32_t limbs = element_bytes(type);
  static constexpr uint32_t chunk_terms = square_side / limbs;
  static constexpr uint32_t lane_terms = chunk_terms / 4;
  using Sums = uint32_t[squares][4][4];
  using Starts = uint32_t[2];  // of a lane's two lines, in bytes from the first term

 public:
  /// `first` is the band's first column of squares.
  __device__ Band(const Sweep& sweep, const SumReducer& reducer, uint32_t first)
      : sweep_(sweep),
        reducer_(reducer),
        first_(first),
        lane_(thread_index() % 4),
        step_(consecutive ? 1 : sweep.factor.step * limbs),
        matrix_(reinterpret_cast<const Packet*>(sweep.factor.matrix +
                                                squares_before(first) * square_words) +
                thread_index() % warp_size) {}

  /// Takes 16 lines from `line` on. Lanes past the last line repeat it, and store nothing.
  __device__ void multiply(uint32_t line) const {
    const uint32_t upper = line + thread_index() % warp_size / 4;
    const uint32_t own = std::min(upper, sweep_.lines - 1);
    const Starts starts = {start_of(own), start_of(upper + 8 < sweep_.lines ? upper + 8 : own)};
    Sums sums = {};
    const Packet* matrix = matrix_;
    if (first_ != 0) add_earlier_chunks(sums, starts, matrix);
#pragma unroll
    for (uint32_t chunk = 0; chunk < squares; ++chunk)
      add_chunk(sums, starts, first_ + chunk, chunk, matrix);
    if (upper < sweep_.lines) store_results(sums, starts);
  }

 private:
  __device__ uint32_t start_of(uint32_t line) const {
    if (consecutive) return line * sweep_.factor.width;
    const Division at = sweep_.step.divide(line);
    return at.quotient * (sweep_.factor.width * step_) + at.remainder * limbs;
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
    const bool is_last = on_diagonal && first_square == squares - 1;
    uint32_t a[4];
    read(starts[0], chunk, is_last, a[0], a[2]);
    read(starts[1], chunk, is_last, a[1], a[3]);
#pragma unroll
    for (uint32_t half = 2 * first_square; half < 2 * squares; ++half, matrix += warp_size) {
      const Packet b = *matrix;
      multiply_bytes(sums[half / 2][half % 2 * 2], a, b.words[0], b.words[1]);
      multiply_bytes(sums[half / 2][half % 2 * 2 + 1], a, b.words[2], b.words[3]);
    }
  }

  /// This lane's eight bytes of a line's chunk.
  __device__ void read(uint32_t start, uint32_t chunk, bool is_last, uint32_t& low,
                       uint32_t& high) const {
    const uint32_t first = term_of_byte(limbs, lane_, 0);
    if constexpr (consecutive) {
      const uint32_t at = sweep_.from + first + start;
      const auto* words =
          reinterpret_cast<const uint32_t*>(shared_memory() + (at & ~3U) + chunk * square_side);
      low = funnel_shift(words[0], words[1], 8 * at);
      high = funnel_shift(words[1], words[2], 8 * at);
    } else {
      const uint8_t* line = shared_memory() + sweep_.from + start;
      uint32_t terms[lane_terms];
#pragma unroll
      for (uint32_t i = 0; i < lane_terms; ++i) {
        const uint32_t n = chunk * chunk_terms + first + i;
        const uint32_t offset = (is_last ? std::min(n, sweep_.factor.width - 1) : n) * step_;
        terms[i] = *reinterpret_cast<const Element<type>*>(line + offset);
      }
      low = join(terms);
      high = join(terms + lane_terms / 2);
    }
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

  __device__ void store_results(const Sums& sums, const Starts& starts) const {
    const uint32_t first = first_ * chunk_terms + result_of_sum(limbs, lane_, 0);
    uint8_t* const to = shared_memory() + sweep_.to + first * step_;
    uint8_t* const lines[2] = {to + starts[0], to + starts[1]};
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
        *reinterpret_cast<Element<type>*>(lines[line] + 4 * i * step_) = reducer_.result<type>(own);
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
