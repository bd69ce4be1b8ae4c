// What the kernels of the degree share. In them a byte holds one more than a degree, and 0 for
// none.
#if defined(BINOMSEQ_BYTE_DEGREES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_BYTE_DEGREES_INL
#undef BINOMSEQ_BYTE_DEGREES_INL
#else
#define BINOMSEQ_BYTE_DEGREES_INL
#endif

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// For bytes of eight packed coefficients. `sums` is the result where a byte's last coefficient,
/// its lowest bit, is set. The tables say how much less a nibble gives, and 255 stands for no bit.
template <class D>
HWY_INLINE hn::Vec<D> degrees_within_bytes(D d, hn::Vec<D> x, hn::Vec<D> sums) {
  alignas(16) static constexpr uint8_t high[16] = {255, 1, 2, 1, 2, 1, 2, 1,
                                                   3,   1, 2, 1, 2, 1, 2, 1};
  alignas(16) static constexpr uint8_t low[16] = {255, 0, 1, 0, 1, 0, 1, 0, 2, 0, 1, 0, 1, 0, 1, 0};
  return hn::SaturatedSub(
      sums, hn::Min(hn::TableLookupBytes(hn::LoadDup128(d, high), hn::ShiftRight<4>(x)),
                    hn::TableLookupBytes(hn::LoadDup128(d, low), hn::And(x, hn::Set(d, 15)))));
}

/// Makes the highest byte of each Word its largest.
template <class Word, int bits = 4 * sizeof(Word), class D>
HWY_INLINE hn::Vec<D> raise_largest_byte(D d, hn::Vec<D> x) {
  const hn::Repartition<Word, D> words;
  x = hn::Max(x, hn::BitCast(d, hn::ShiftLeft<bits>(hn::BitCast(words, x))));
  if constexpr (bits > 8) x = raise_largest_byte<Word, bits / 2>(d, x);
  return x;
}

/// The degree that the largest of each eight bytes stands for, as an int64_t in their place.
template <class D>
HWY_INLINE hn::Vec<D> lane_degrees(D d, hn::Vec<D> x) {
  const hn::Repartition<uint64_t, D> d64;
  x = raise_largest_byte<uint64_t>(d, x);
  return hn::BitCast(d, hn::Sub(hn::ShiftRight<56>(hn::BitCast(d64, x)), hn::Set(d64, 1)));
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
