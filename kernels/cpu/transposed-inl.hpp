// The terms of the lowest digits lie too close together for vertical butterflies. So a group of one
// line per lane is transposed, which makes lanes run across lines, and afterwards transposed back.
#if defined(BINOMSEQ_TRANSPOSED_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_TRANSPOSED_INL
#undef BINOMSEQ_TRANSPOSED_INL
#else
#define BINOMSEQ_TRANSPOSED_INL
#endif

#include <numeric>

#include "kernels/cpu/sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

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

/// Takes a group of terms from memory through its low stages into a buffer, and checks its range.
template <class T>
class TransposedStages {
 public:
  TransposedStages(const Stages& stages, size_t span) : stages_(stages) {
    const size_t limit = std::max<size_t>(tuning::transposed_terms, stages.prime);
    span_ = span <= limit ? span : power_dividing(stages.prime, span, limit);
    // Short blocks are joined to a line that squares cover without waste.
    line_ = span_ < 3 * side<T> ? std::lcm(span_, side<T>) : span_;
  }

  /// The terms of a block that are transformed here.
  size_t span() const { return span_; }
  size_t group() const { return line_ * lanes<T>; }
  size_t work_cells() const { return group(); }

  /// The function of (in, out) that does it.
  auto with_work(T* work) const {
    return [work, line = line_, size = group(), prime = stages_.prime,
            sweeps = Sweeps<T>(stages_, span_, lanes<T>, nullptr)](const T* in, T* out) HWY_ATTR {
      auto largest = hn::Zero(Tag<T>{});
      // The last square of a line overlaps the one before.
      for (size_t at = 0; at < line; at += side<T>) {
        prefetch(in + size + at * lanes<T>, side<T> * sizeof(Vector<T>));
        largest = hn::Max(largest, lines_to_vectors(in, line, std::min(at, line - side<T>), work));
      }
      sweeps.run(work, size);
      for (size_t at = 0; at < line; at += side<T>)
        vectors_to_lines(work, std::min(at, line - side<T>), out, line);
      return all_below(Tag<T>{}, largest, prime);
    };
  }

 private:
  Stages stages_;
  size_t span_;
  size_t line_;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
