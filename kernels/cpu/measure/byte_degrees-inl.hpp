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

/// Makes the first of each `count` bytes their largest, for a power of two up to 16.
template <size_t count, class D>
HWY_INLINE hn::Vec<D> largest_first(D d, hn::Vec<D> x) {
  if constexpr (count == 1) {
    return x;
  } else {
    return largest_first<count / 2>(d, hn::Max(x, hn::ShiftRightBytes<count / 2>(d, x)));
  }
}

/// The degree that the first of each eight bytes stands for, as an int64_t in their place.
template <class D>
HWY_INLINE hn::Vec<D> degrees_of_first_bytes(D d, hn::Vec<D> x) {
  const hn::Repartition<uint64_t, D> d64;
  return hn::BitCast(d, hn::Sub(hn::And(hn::BitCast(d64, x), hn::Set(d64, 255)), hn::Set(d64, 1)));
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
