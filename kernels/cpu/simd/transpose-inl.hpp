// Transposes between strips and vectors. A strip is some consecutive terms in memory, and there is
// one per lane. Vector i holds term i of every strip, so arithmetic between the terms of a strip
// becomes arithmetic between whole vectors:
//
//     strip a:  a0 a1 a2 a3                        vector 0:  a0 b0 c0 d0
//     strip b:  b0 b1 b2 b3    transpose_in  ->    vector 1:  a1 b1 c1 d1
//     strip c:  c0 c1 c2 c3    <- transpose_out    vector 2:  a2 b2 c2 d2
//     strip d:  d0 d1 d2 d3                        vector 3:  a3 b3 c3 d3
//
// Strips begin `pitch` elements apart. Bound by shuffles.
#if defined(BINOMSEQ_TRANSPOSE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_TRANSPOSE_INL
#undef BINOMSEQ_TRANSPOSE_INL
#else
#define BINOMSEQ_TRANSPOSE_INL
#endif

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// A vector whose 128-bit blocks lie `apart` elements apart.
template <class D, class T>
HWY_INLINE hn::Vec<D> load_blocks(D d, const T* from, size_t apart) {
  if constexpr (sizeof(hn::Vec<D>) == 16) {
    return hn::LoadU(d, from);
  } else {
    const hn::Half<D> half;
    const T* upper = from + sizeof(hn::Vec<D>) / 32 * apart;
    return hn::Combine(d, load_blocks(half, upper, apart), load_blocks(half, from, apart));
  }
}

/// Cheap shuffles stay within 128-bit blocks, so each block transposes its own n by n matrix, with
/// n the terms that it holds.
template <class T>
inline constexpr size_t transpose_size = 16 / sizeof(T);

/// Interleaves the first half of the vectors with the second, within each block.
template <class T, size_t count>
HWY_INLINE void interleave_halves(Vector<T> (&x)[count]) {
  const Tag<T> d;
  Vector<T> shuffled[count];
#pragma GCC unroll 8
  for (size_t i = 0; i < count / 2; ++i) {
    shuffled[2 * i] = hn::InterleaveLower(d, x[i], x[i + count / 2]);
    shuffled[2 * i + 1] = hn::InterleaveUpper(d, x[i], x[i + count / 2]);
  }
#pragma GCC unroll 16
  for (size_t i = 0; i < count; ++i) x[i] = shuffled[i];
}

/// Doing that log2(n) times is a transpose.
template <class T>
HWY_INLINE void transpose_blocks(Vector<T> (&x)[transpose_size<T>]) {
#pragma GCC unroll 4
  for (size_t round = 1; round < transpose_size<T>; round *= 2) interleave_halves<T>(x);
}

/// Turns `transpose_size` columns of the strips, from `column` on, into vectors. Returns their
/// maximum in each lane, for the range check.
template <class T>
HWY_INLINE Vector<T> transpose_in(const T* strips, size_t pitch, size_t column, T* vectors) {
  const Tag<T> d;
  Vector<T> x[transpose_size<T>];
  auto largest = hn::Zero(d);
#pragma GCC unroll 16
  for (size_t i = 0; i < transpose_size<T>; ++i) {
    x[i] = load_blocks(d, strips + i * pitch + column, transpose_size<T> * pitch);
    largest = hn::Max(largest, x[i]);
  }
  transpose_blocks<T>(x);
#pragma GCC unroll 16
  for (size_t i = 0; i < transpose_size<T>; ++i)
    hn::Store(x[i], d, vectors + (column + i) * lanes<T>);
  return largest;
}

template <class T>
HWY_INLINE void transpose_out(const T* vectors, size_t column, T* strips, size_t pitch) {
  const Tag<T> d;
  Vector<T> x[transpose_size<T>];
#pragma GCC unroll 16
  for (size_t i = 0; i < transpose_size<T>; ++i)
    x[i] = hn::Load(d, vectors + (column + i) * lanes<T>);
  transpose_blocks<T>(x);
#pragma GCC unroll 16
  for (size_t i = 0; i < transpose_size<T>; ++i)
    store_blocks<false>(x[i], d, strips + i * pitch + column, transpose_size<T> * pitch);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
