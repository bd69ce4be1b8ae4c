// Coefficients as *flags*: a bit for each that is not zero. The measures need no more of them.
#pragma once

#include "kernels/cuda/device/packet.cuh"

namespace binomseq::gpu {

/// For unpacked terms. The first term's flag is the lowest.
template <TermType type>
__device__ uint32_t flags_of(const Packet& packet) {
  using Terms = Layout<type>;
  if constexpr (type == TermType::u8) {
    // Adding 127 takes any other byte than 0 to its top bit, and `dot4` then gathers those bits.
    const auto tops = [&](uint32_t w) {
      return (((packet.words[w] & 0x7F7F7F7F) + 0x7F7F7F7F) | packet.words[w]) & 0x80808080;
    };
    const auto eight = [&](uint32_t w) {
      return dot4(tops(w), 0x08040201, dot4(tops(w + 1), 0x80402010, 0));
    };
    return eight(0) / 128 + eight(2) * 2;
  } else {
    uint32_t flags = 0;
#pragma unroll
    for (uint32_t i = 0; i < Terms::per_packet; ++i) {
      if (Terms::term(packet.words[i / Terms::per_word], i % Terms::per_word) != 0)
        flags |= 1U << i;
    }
    return flags;
  }
}

/// The greatest digit sum among the places of some flags, or 0 for none. masks[b] has the places
/// whose digit sum has bit b. From the highest bit down, the flags in a mask are kept if there are
/// any. For p = 3:
///
///     digit sum    0 1 2 1 2 3 2 3 4
///     flags        . 1 . 1 . 1 1 . .
///     masks[2]     . . . . . . . . x     none
///     masks[1]     . . x . x x x x .     two are kept
///     masks[0]     . x . x . x . x .     one is kept, so the greatest is 011 in binary
template <uint32_t bits>
__device__ uint32_t greatest_digit_sum(uint32_t flags, const uint32_t (&masks)[bits]) {
  uint32_t sum = 0;
#pragma unroll
  for (uint32_t bit = bits; bit-- > 0;) {
    const uint32_t kept = flags & masks[bit];
    flags = kept != 0 ? kept : flags;
    sum += kept != 0 ? 1U << bit : 0;
  }
  return sum;
}

}  // namespace binomseq::gpu
