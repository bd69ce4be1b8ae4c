// The measures of a tile of binary.cu. Packed terms are their own flags. A term in a byte reads as
// the last of eight packed terms, whose position is 8 n + 7, and whose digit sum is 3 more.
#pragma once

#include <bit>

#include "kernels/cuda/measure/flags.cuh"
#include "kernels/cuda/measure/shared_parts.cuh"

namespace binomseq::gpu {

/// Packets trade places within each 128 bytes of a tile. So eight threads meet all banks, whether
/// they take neighbouring packets or every eighth one.
__device__ inline Packet& swizzled_packet(uint32_t number) {
  return shared_at<Packet>(shared_address())[number ^ number / 8 % 8];
}

class BitMeasure : public PartMeasure {
 public:
  BitMeasure(const RowMeasure& measure, const PassJob& job, uint32_t threads)
      : PartMeasure(measure, job, threads, cells_in(bytes_of(job.stages.type, job.pass.span))),
        part_bytes_(bytes_of(job.stages.type, job.pass.span)),
        spare_digits_(job.stages.type == TermType::bit ? 0 : 3) {}

  __device__ void take() const {
    if (part_bytes_ >= 128) return take_packets<8>();
    if (part_bytes_ >= 16) return take_packets<1>();
    take_parts([&](uint32_t part, uint32_t cell) {
      const uint32_t byte = part * part_bytes_ + 4 * cell;
      const uint32_t word = swizzled_packet(byte / 16).words[byte / 4 % 4] >> byte % 4 * 8;
      return of_words<1>({word & low_bits(8 * part_bytes_)}, cell);
    });
  }

 private:
  /// A cell is 128 bytes, a packet, a word or less, as far as a part is that long.
  static uint32_t cells_in(uint32_t bytes) {
    return divide_up(bytes, bytes >= 128 ? 128U : bytes >= 16 ? 16U : 4U);
  }

  template <uint32_t packets>
  __device__ void take_packets() const {
    const uint32_t cells = part_bytes_ / (16 * packets);
    take_parts([&](uint32_t part, uint32_t cell) {
      uint32_t words[4 * packets];
#pragma unroll
      for (uint32_t i = 0; i < packets; ++i) {
        const Packet packet = swizzled_packet((part * cells + cell) * packets + i);
#pragma unroll
        for (uint32_t w = 0; w < 4; ++w) words[4 * i + w] = packet.words[w];
      }
      return of_words(words, cell);
    });
  }

  template <uint32_t count>
  __device__ uint32_t of_words(const uint32_t (&words)[count], uint32_t cell) const {
    if (what == Measure::weight) {
      uint32_t weight = 0;
#pragma unroll
      for (uint32_t w = 0; w < count; ++w) weight += count_ones(words[w]);
      return weight;
    }
    if (what == Measure::linear_complexity) {
      const uint32_t end = end_of(words);
      return end != 0 ? (32 * count * cell + end) >> spare_digits_ : 0;
    }
    const uint32_t degree = degree_of(words);
    return degree != 0 ? count_ones(cell) + degree - spare_digits_ : 0;
  }

  /// Halves the words until one is left, and keeps the upper half wherever it is not zero.
  template <uint32_t count>
  __device__ static uint32_t end_of(const uint32_t (&words)[count]) {
    if constexpr (count == 1) {
      return 32 - leading_zeros(reverse_bits(swap_bytes(words[0])));
    } else {
      uint32_t upper = 0;
#pragma unroll
      for (uint32_t w = count / 2; w < count; ++w) upper |= words[w];
      uint32_t kept[count / 2];
#pragma unroll
      for (uint32_t w = 0; w < count / 2; ++w)
        kept[w] = upper != 0 ? words[count / 2 + w] : words[w];
      return (upper != 0 ? 16 * count : 0) + end_of(kept);
    }
  }

  /// As count_ones for a number below 32, in a form that the compiler folds.
  BINOMSEQ_HOST_DEVICE static constexpr uint32_t ones_in(uint32_t n) {
    return n - n / 2 - n / 4 - n / 8 - n / 16;
  }

  /// The terms of a word whose positions' digit sums have this bit.
  BINOMSEQ_HOST_DEVICE static constexpr uint32_t mask_of(uint32_t bit) {
    uint32_t mask = 0;
    for (uint32_t n = 0; n < 32; ++n) mask |= (ones_in(n) >> bit & 1) << (n ^ 7);
    return mask;
  }

  /// One more than the degree, or 0. Words whose numbers have the same digit sum are merged first.
  template <uint32_t count>
  __device__ static uint32_t degree_of(const uint32_t (&words)[count]) {
    constexpr uint32_t sums = std::bit_width(count);
    uint32_t merged[sums] = {};
#pragma unroll
    for (uint32_t w = 0; w < count; ++w) merged[ones_in(w)] |= words[w];
    uint32_t best = 0;
#pragma unroll
    for (uint32_t sum = 0; sum < sums; ++sum) {
      constexpr uint32_t masks[] = {mask_of(0), mask_of(1), mask_of(2)};
      const uint32_t found = 1 + sum + greatest_digit_sum(merged[sum], masks);
      best = std::max(best, merged[sum] != 0 ? found : 0);
    }
    return best;
  }

  uint32_t part_bytes_;
  uint32_t spare_digits_;
};

}  // namespace binomseq::gpu
