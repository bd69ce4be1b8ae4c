// Between lines of terms, and vectors whose lanes run across those lines.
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

/// Shuffles stay within 128-bit blocks, so it is squares of this side that are transposed.
template <class T>
inline constexpr size_t side = 16 / sizeof(T);

/// log2(side) perfect shuffles transpose the square in each block.
template <class T>
HWY_INLINE void transpose_squares(Vector<T> (&x)[side<T>]) {
  const Tag<T> d;
#pragma GCC unroll 4
  for (size_t round = 1; round < side<T>; round *= 2) {
    Vector<T> shuffled[side<T>];
#pragma GCC unroll 8
    for (size_t i = 0; i < side<T> / 2; ++i) {
      shuffled[2 * i] = hn::InterleaveLower(d, x[i], x[i + side<T> / 2]);
      shuffled[2 * i + 1] = hn::InterleaveUpper(d, x[i], x[i + side<T> / 2]);
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < side<T>; ++i) x[i] = shuffled[i];
  }
}

/// Columns `column` .. `column` + side - 1 of the lines become vectors. Returns their maximum.
template <class T>
HWY_INLINE Vector<T> lines_to_vectors(const T* lines, size_t pitch, size_t column, T* vectors) {
  const Tag<T> d;
  Vector<T> x[side<T>];
  auto largest = hn::Zero(d);
#pragma GCC unroll 16
  for (size_t i = 0; i < side<T>; ++i) {
    x[i] = load_blocks(d, lines + i * pitch + column, side<T> * pitch);
    largest = hn::Max(largest, x[i]);
  }
  transpose_squares<T>(x);
#pragma GCC unroll 16
  for (size_t i = 0; i < side<T>; ++i) hn::Store(x[i], d, vectors + (column + i) * lanes<T>);
  return largest;
}

template <class T>
HWY_INLINE void vectors_to_lines(const T* vectors, size_t column, T* lines, size_t pitch) {
  const Tag<T> d;
  Vector<T> x[side<T>];
#pragma GCC unroll 16
  for (size_t i = 0; i < side<T>; ++i) x[i] = hn::Load(d, vectors + (column + i) * lanes<T>);
  transpose_squares<T>(x);
#pragma GCC unroll 16
  for (size_t i = 0; i < side<T>; ++i)
    store_blocks<false>(x[i], d, lines + i * pitch + column, side<T> * pitch);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
