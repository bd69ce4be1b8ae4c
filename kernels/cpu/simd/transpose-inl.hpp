// Between strips of terms, and vectors whose lanes run across those strips.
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

/// Shuffles stay within 128-bit blocks, so it is squares of this transpose_size that are
/// transposed.
template <class T>
inline constexpr size_t transpose_size = 16 / sizeof(T);

/// log2(transpose_size) perfect shuffles transpose the square in each block.
template <class T>
HWY_INLINE void transpose_blocks(Vector<T> (&x)[transpose_size<T>]) {
  const Tag<T> d;
#pragma GCC unroll 4
  for (size_t round = 1; round < transpose_size<T>; round *= 2) {
    Vector<T> shuffled[transpose_size<T>];
#pragma GCC unroll 8
    for (size_t i = 0; i < transpose_size<T> / 2; ++i) {
      shuffled[2 * i] = hn::InterleaveLower(d, x[i], x[i + transpose_size<T> / 2]);
      shuffled[2 * i + 1] = hn::InterleaveUpper(d, x[i], x[i + transpose_size<T> / 2]);
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < transpose_size<T>; ++i) x[i] = shuffled[i];
  }
}

/// Columns `column` .. `column` + transpose_size - 1 of the strips become vectors. Returns their
/// maximum.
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
