// The stages of p = 2 whose pairs of terms lie within one vector. A stage takes (a, b) to (a, a XOR
// b) in either direction, so it is a shift and an XOR. On eight packed terms:
//
//     10110000   place 1 ->   11100000   place 2 ->   11010000   place 4 ->   11011101
#if defined(BINOMSEQ_BITS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_BITS_INL
#undef BINOMSEQ_BITS_INL
#else
#define BINOMSEQ_BITS_INL
#endif

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// Reverses each eight bytes.
HWY_INLINE Vector<uint8_t> reverse_eights(Vector<uint8_t> x) {
  HWY_ALIGN static constexpr uint8_t order[16] = {7,  6,  5,  4,  3,  2,  1, 0,
                                                  15, 14, 13, 12, 11, 10, 9, 8};
  return hn::TableLookupBytes(x, hn::LoadDup128(Tag<uint8_t>{}, order));
}

/// The transform of each byte that has only a low nibble, or only a high one.
struct NibbleTransforms {
  static constexpr uint8_t of(unsigned bits) {
    bits ^= (bits & 0xAAU) >> 1;
    bits ^= (bits & 0xCCU) >> 2;
    return bits ^ (bits & 0xF0U) >> 4;
  }

  constexpr NibbleTransforms() {
    for (unsigned i = 0; i < 16; ++i) {
      low[i] = of(i);
      high[i] = of(i << 4);
    }
  }

  alignas(16) uint8_t low[16] = {};
  alignas(16) uint8_t high[16] = {};
};

/// The three stages of eight packed terms are linear, so they are a look-up per nibble.
HWY_INLINE Vector<uint8_t> stages_within_bytes(Vector<uint8_t> x) {
  const Tag<uint8_t> d;
  static constexpr NibbleTransforms tables;
  return hn::Xor(hn::TableLookupBytes(hn::LoadDup128(d, tables.low), hn::And(x, hn::Set(d, 15))),
                 hn::TableLookupBytes(hn::LoadDup128(d, tables.high), hn::ShiftRight<4>(x)));
}

/// In each block of 2 * `place` bytes, the lower half is added to the upper.
template <size_t place>
HWY_INLINE Vector<uint8_t> stage_across_bytes(Vector<uint8_t> x) {
  const Tag<uint8_t> d;
  if constexpr (place < 8) {
    const auto blocks = hn::BitCast(Tag<hwy::UnsignedFromSize<2 * place>>{}, x);
    return hn::Xor(x, hn::BitCast(d, hn::ShiftLeft<8 * place>(blocks)));
  } else if constexpr (place == 8) {
    return hn::Xor(x, hn::ShiftLeftBytes<8>(d, x));
  } else if constexpr (2 * place < lanes<uint8_t>) {
    return hn::Xor(x, hn::OddEvenBlocks(hn::SwapAdjacentBlocks(x), hn::Zero(d)));
  } else {
    return hn::Xor(x, hn::ConcatLowerLower(d, x, hn::Zero(d)));
  }
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
