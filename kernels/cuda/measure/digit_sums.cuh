// The degree of coefficients in shared memory, for any p: the greatest base-p digit sum of a
// position whose coefficient is not zero. Summing digits is what costs, so a thread does that once
// for a whole block of p^j terms, and adds the best digit sum within the block.
//
// For p > 7 a block is one digit, and its best place is the last that is not zero. For smaller p it
// has up to 128 terms, and each 32 become a word of flags. Each bit of the places' digit sums is a
// mask, and from the highest bit down, the flags in a mask are kept if there are any. For p = 3:
//
//     digit sum    0 1 2 1 2 3 2 3 4
//     flags        . 1 . 1 . 1 1 . .
//     bit 2        . . . . . . . . x     none
//     bit 1        . . x . x x x x .     two are kept
//     bit 0        . x . x . x . x .     one is kept, so the best is 011 in binary
#pragma once

#include "kernels/common/digit_sum.hpp"
#include "kernels/cuda/device/packet.cuh"

namespace binomseq::gpu {

/// The position after the last term that is not zero, among those `step` apart before `end`.
template <TermType type>
__device__ uint32_t end_of(const Element<type>* elements, int end, int step) {
  while (end > 0 && elements[end - 1] == 0) end -= step;
  if (end <= 0) return 0;
  const uint32_t last = elements[end - 1];
  return type == TermType::bit ? 8 * end - count_ones((last - 1) & ~last) : end;
}

/// How `span` terms are cut into blocks, and the masks that go with them.
class DigitSums {
 public:
  DigitSums(const Stages& stages, uint32_t span)
      : prime_(stages.prime), reciprocal_(UINT32_MAX / stages.prime + 1) {
    const bool flagged = stages.prime <= 7 && element_bytes(stages.type) == 1;
    const uint32_t most = !flagged ? stages.prime : stages.prime == 2 ? 32 : 32 * most_words;
    const uint32_t terms = power_at_most(stages.prime, std::min(span, most));
    block_bytes_ = bytes_of(stages.type, terms);
    blocks_ = span / terms;
    for (uint32_t place = 0; flagged && place < terms; ++place) {
      const uint32_t i = place % 32;
      const uint32_t flag = 1U << (stages.type == TermType::bit ? i ^ 7 : i % 4 * 8 + i / 4);
      Masks& masks = masks_[place / 32];
      masks.places |= flag;
      for (uint32_t bit = 0; bit < sum_bits; ++bit)
        masks.sums[bit] |= (digit_sum(prime_, place) >> bit & 1) * flag;
    }
  }

  __device__ uint32_t of(uint32_t number) const {
    return prime_.value() == 2 ? count_ones(number) : digit_sum(prime_, number);
  }

  /// One more than the degree of every `step`-th block from `first` on, or 0 for zeros alone. For
  /// p = 2, `turn` changes the order, so that threads on different rows read different banks.
  template <TermType type>
  __device__ uint32_t degree(uint32_t address, uint32_t first, uint32_t step, uint32_t turn) const {
    if (type == TermType::bit && blocks_ >= 8) return merged_degree(address, first, step, turn);
    const bool binary = type == TermType::bit || prime_.value() == 2;
    turn = binary ? turn & (blocks_ - 1) : 0;
    uint32_t best = 0;
#pragma unroll 1
    for (uint32_t i = first; i < blocks_; i += step) {
      const uint32_t block = i ^ turn;
      const uint32_t found = block_degree<type>(address + block * block_bytes_);
      if (found != 0) best = std::max(best, found + (binary ? count_ones(block) : of_block(block)));
    }
    return best;
  }

 private:
  static constexpr uint32_t most_words = 4;
  static constexpr uint32_t sum_bits = 4;  // the largest sum is 12, in a block of 49 or 125 terms

  /// For one word of flags.
  struct Masks {
    uint32_t places = 0;  ///< those of the block; 0 if blocks have no flags
    uint32_t sums[sum_bits] = {};
  };

  /// Legendre's formula, n - (p - 1) (n / p + n / p^2 + ...). A block's number times p is less than
  /// a tile, which is so small that the reciprocal gives exact quotients.
  __device__ uint32_t of_block(uint32_t number) const {
    uint32_t quotients = 0;
    for (uint32_t rest = number; rest >= prime_.value(); quotients += rest)
      rest = high_product(rest, reciprocal_);
    return number - (prime_.value() - 1) * quotients;
  }

  template <TermType type>
  __device__ uint32_t block_degree(uint32_t address) const {
    if (type == TermType::bit)
      return degree_of_flags<type>(*shared_at<uint32_t>(address / 4 * 4) >> address % 4 * 8,
                                   masks_[0]);
    if (type != TermType::u8 || masks_[0].places == 0) {
      return end_of<type>(shared_at<Element<type>>(address),
                          static_cast<int>(block_bytes_ / element_bytes(type)), 1);
    }
    uint32_t best = 0;
#pragma unroll
    for (uint32_t word = 0; word < most_words; ++word) {
      if (32 * word >= block_bytes_) break;
      uint32_t flags = flags_at(address + 32 * word) >> 4;
      if (32 * word + 16 < block_bytes_) flags |= flags_at(address + 32 * word + 16);
      best = std::max(best, degree_of_flags<type>(flags, masks_[word]));
    }
    return best;
  }

  /// The same as `degree`, for packed terms and eight words at a time. Words whose numbers have the
  /// same digit sum are merged, which halves the work.
  __device__ uint32_t merged_degree(uint32_t address, uint32_t first, uint32_t step,
                                    uint32_t turn) const {
    uint32_t best = 0;
#pragma unroll 1
    for (uint32_t i = first; i < blocks_ / 8; i += step) {
      const uint32_t number = i ^ (turn & (blocks_ / 8 - 1));
      const Packet low = *shared_at<Packet>(address + 32 * number);
      const Packet high = *shared_at<Packet>(address + 32 * number + 16);
      const uint32_t merged[] = {low.words[0], low.words[1] | low.words[2] | high.words[0],
                                 low.words[3] | high.words[1] | high.words[2], high.words[3]};
#pragma unroll
      for (uint32_t sum = 0; sum < 4; ++sum) {
        const uint32_t found = degree_of_flags<TermType::bit>(merged[sum], masks_[0]);
        if (found != 0) best = std::max(best, found + sum + count_ones(number));
      }
    }
    return best;
  }

  template <TermType type>
  __device__ static uint32_t degree_of_flags(uint32_t flags, const Masks& masks) {
    flags &= masks.places;
    uint32_t best = flags != 0 ? 1 : 0;
#pragma unroll
    for (int bit = sum_bits - (type == TermType::bit ? 2 : 1); bit >= 0; --bit) {
      if ((flags & masks.sums[bit]) == 0) continue;
      flags &= masks.sums[bit];
      best += 1U << bit;
    }
    return best;
  }

  /// For 16 bytes. Adding 2^j - 1 to a term below 2^j sets bit j unless the term is zero, and so
  /// byte b of word w gives bit 8 b + 4 + w. It reads the five aligned words that they touch.
  __device__ static uint32_t flags_at(uint32_t address) {
    const auto* words = shared_at<uint32_t>(address / 4 * 4);
    uint32_t flags = 0;
#pragma unroll
    for (uint32_t w = 0; w < 4; ++w) {
      const uint32_t bits = 0x10101010U << w;
      flags |= (funnel_shift(words[w], words[w + 1], 8 * address) + (bits - 0x01010101U)) & bits;
    }
    return flags;
  }

  Divisor prime_;
  uint32_t reciprocal_;  // 2^32 / p, rounded up
  uint32_t block_bytes_;
  uint32_t blocks_;
  Masks masks_[most_words];
};

}  // namespace binomseq::gpu
