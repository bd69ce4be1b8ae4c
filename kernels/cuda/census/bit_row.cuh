// Up to 256 terms of a member for p = 2, in a thread's registers. Term n is bit n mod 32 of word
// n / 32.
#pragma once

#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

template <uint32_t count>
struct BitRow {
  BitRow() = default;

  /// Of a longer member, the part from its 64-bit random word number `word` on.
  __device__ BitRow(const NumberedRows& rows, uint64_t member, uint32_t word = 0)
      : length(rows.length) {
    if (rows.is_random) {
      RandomWords stream(rows, member, word);
#pragma unroll
      for (uint32_t w = 0; w < count; w += 2) put(w, 32 * w < length ? stream.next() : 0);
    } else {
#pragma unroll
      for (uint32_t w = 0; w < count; w += 2) put(w, w == 0 ? member << (64 - length) : 0);
    }
    cut();
  }

  /// The first of the 64 terms is the highest bit.
  __device__ void put(uint32_t w, uint64_t terms) {
    words[w] = reverse_bits(terms >> 32);
    if (w + 1 < count) words[(w + 1) % count] = reverse_bits(terms);
  }

  __device__ void cut() {
#pragma unroll
    for (uint32_t w = 0; w < count; ++w) words[w] &= low_bits(length - std::min(length, 32 * w));
  }

  /// For a length of 32 * count or more, or less than 32.
  __device__ void decompose() {
#pragma unroll
    for (uint32_t w = 0; w < count; ++w) {
      uint32_t& word = words[w];
      word ^= (word & 0x55555555) << 1;
      word ^= (word & 0x33333333) << 2;
      word ^= (word & 0x0F0F0F0F) << 4;
      word ^= (word & 0x00FF00FF) << 8;
      word ^= word << 16;
    }
#pragma unroll
    for (uint32_t i = 0; i < 3 * count; ++i) {
      if (const uint32_t w = i % count, bit = 1U << i / count; (w & bit) != 0)
        words[w] ^= words[w & ~bit];
    }
    cut();
  }

  uint32_t length;
  uint32_t words[count];
};

/// One more than the greatest digit sum of the position of a 1, or 0.
__device__ inline uint32_t degree_in(uint32_t word) {
  constexpr uint32_t with_sum[] = {0x00000001, 0x00010116, 0x01161668,
                                   0x16686880, 0x68808000, 0x80000000};
  uint32_t found = 0;
#pragma unroll
  for (uint32_t sum = 0; sum < 6; ++sum) found = (word & with_sum[sum]) != 0 ? sum + 1 : found;
  return found;
}

/// The weight or the complexity of coefficients, or their degree plus one. All are 0 for zeros.
template <uint32_t count>
__device__ uint32_t read_off(const BitRow<count>& row, Counted what) {
  uint32_t end = 0;
  uint32_t weight = 0;
  uint32_t degree = 0;
#pragma unroll
  for (uint32_t w = 0; w < count; ++w) {
    const uint32_t word = row.words[w];
    if (word != 0) end = 32 * w + 32 - leading_zeros(word);
    weight += count_ones(word);
    if (word != 0 && what == Counted::degree)
      degree = std::max(degree, degree_in(word) + w - w / 2 - w / 4);
  }
  return what == Counted::degree ? degree : what == Counted::weight ? weight : end;
}

}  // namespace binomseq::gpu
