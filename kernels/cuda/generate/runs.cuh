// Packets of a row that is one *tile* of terms over and over, each *run* times its own scalar.
//
// A tile is at least a packet long, so a packet meets at most two runs. Tiles are stored with a
// packet of zeros on either side. The two parts of a packet are then two unaligned reads, a period
// apart, and need no mask:
//
//     stored    0 0 0 0 a b c d e f 0 0 0 0
//     first                     e f 0 0
//     second        0 0 a b                      packet: e f a b
#pragma once

#include "kernels/cuda/generate/output_row.cuh"

namespace binomseq::gpu {

/// The 16 bytes from `byte` on, in a table or in one of the same layout after it. It reads up to 4
/// more.
class Unaligned {
 public:
  __device__ Unaligned(const uint32_t* table, uint32_t byte)
      : words_(table + byte / 4), choice_(0x3210 + 0x1111 * (byte % 4)) {}

  /// `pitch` is in bytes, and a multiple of 4.
  __device__ Packet read(uint32_t tables_on = 0, uint32_t pitch = 0) const {
    const auto* words = reinterpret_cast<const uint32_t*>(reinterpret_cast<const uint8_t*>(words_) +
                                                          uint64_t{tables_on} * pitch);
    Packet packet;
#pragma unroll
    for (int w = 0; w < 4; ++w) packet.words[w] = pick_bytes(words[w], words[w + 1], choice_);
    return packet;
  }

 private:
  const uint32_t* words_;
  uint32_t choice_;
};

/// A scalar s < p < 2^16 as the binary fraction s / p, rounded up. The fractional part of x s / p
/// is what a 32-bit product keeps, and p times it is x s mod p: two multiplications in all. The
/// rounding adds less than x p / 2^32 < 1.
struct Fraction {
  __device__ static Fraction of(uint32_t scalar, const WideDivisor& prime) {
    const WideDivision parts = prime.divide(uint64_t{scalar} << 32);
    return {static_cast<uint32_t>(parts.quotient) + (scalar != 0 ? 1 : 0)};
  }

  __device__ uint32_t times(uint32_t x, uint32_t prime) const {
    return high_product(x * bits, prime);
  }

  uint32_t bits;
};

/// A scalar s < p < 2^31 for Shoup's method: x ratio / 2^32 is the quotient of x s / p or one less.
struct alignas(8) Shoup {
  __device__ static Shoup of(uint32_t scalar, const WideDivisor& prime) {
    return {scalar, static_cast<uint32_t>(prime.divide(uint64_t{scalar} << 32).quotient)};
  }

  __device__ uint32_t times(uint32_t x, uint32_t prime) const {
    const uint32_t rest = x * scalar - high_product(x, ratio) * prime;
    return std::min(rest, rest - prime);
  }

  uint32_t scalar, ratio;
};

/// The first `left` terms times `first`, and the others times `second`.
template <TermType type, class Scalar>
__device__ Packet scaled(Packet terms, uint32_t left, Scalar first, Scalar second, uint32_t prime) {
  using Terms = Layout<type>;
  return packet_of<type>([&](uint32_t i) {
    const Scalar scalar = i < left ? first : second;
    return scalar.times(Terms::term(terms.words[i / Terms::per_word], i % Terms::per_word), prime);
  });
}

}  // namespace binomseq::gpu
