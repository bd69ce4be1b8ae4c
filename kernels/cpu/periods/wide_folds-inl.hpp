// Folds on whole vectors. Up to three folds run at once in registers, on the 2, 4 or 8 parts that
// they cut a row into. Bound by stores, most of all where the parts are not aligned.
#if defined(BINOMSEQ_WIDE_FOLDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_WIDE_FOLDS_INL
#undef BINOMSEQ_WIDE_FOLDS_INL
#else
#define BINOMSEQ_WIDE_FOLDS_INL
#endif

#include "kernels/cpu/periods/folds.hpp"
#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// One vector of each part, after the folds. Parts are `apart` bytes apart, and a fold pairs part i
/// with part i + half. digits(half, i) has a one for each term of part i whose digit of that fold
/// is 1. It is asked only for i < half, as the higher parts repeat those.
template <size_t parts, Direction direction>
class FoldedVectors {
  using V = Vector<uint8_t>;
  static constexpr bool composes = direction == Direction::compose;

 public:
  template <class Digits>
  HWY_INLINE FoldedVectors(const uint8_t* in, size_t apart, const Digits& digits) {
#pragma GCC unroll 8
    for (size_t i = 0; i < parts; ++i) x_[i] = hn::LoadU(Tag<uint8_t>{}, in + i * apart);
    fold_from<parts / 2>(digits);
  }

  HWY_INLINE void write(uint8_t* out, size_t apart) const {
#pragma GCC unroll 8
    for (size_t i = 0; i < parts; ++i) hn::StoreU(x_[i], Tag<uint8_t>{}, out + i * apart);
  }

 private:
  /// The fold that pairs parts `half` apart, and all below it.
  template <size_t half, class Digits>
  HWY_INLINE void fold_from(const Digits& digits) {
    if constexpr (half != 0) {
      if constexpr (composes) fold_from<half / 2>(digits);
#pragma GCC unroll 4
      for (size_t first = 0; first < half; ++first) {
        const V ones = digits(half, first);
#pragma GCC unroll 4
        for (size_t i = 0; i < parts; i += 2 * half)
          fold(ones, x_[i + first], x_[i + first + half]);
      }
      if constexpr (!composes) fold_from<half / 2>(digits);
    }
  }

  static HWY_INLINE void fold(V ones, V& lower, V& upper) {
    if constexpr (!composes) upper = hn::Xor(upper, lower);
    lower = hn::Xor(lower, hn::And(upper, ones));
    if constexpr (composes) upper = hn::Xor(upper, lower);
  }

  V x_[parts];
};

/// Calls visit<2^folds, direction>(), for up to three folds.
template <size_t parts = 8, class Visit>
HWY_INLINE void with_parts(uint32_t folds, Direction direction, const Visit& visit) {
  if constexpr (parts > 1) {
    if (size_t{1} << folds < parts) return with_parts<parts / 2>(folds, direction, visit);
  }
  direction == Direction::compose ? visit.template operator()<parts, Direction::compose>()
                                  : visit.template operator()<parts, Direction::decompose>();
}

template <size_t parts, Direction direction>
HWY_FLATTEN void fold_top_digits(const Folds job, size_t first, size_t end) {
  const Tag<int8_t> d;
  const size_t apart = job.rows.length() / 8 / parts;
  // The top 8 of the L digits of n, for the terms in this byte of a row. Those of a sum of
  // offsets are the sum of theirs: where bits are cut off, parts begin on whole vectors.
  const auto top_digits = [shift = job.rows.digits - 3](size_t byte) {
    return static_cast<int8_t>(byte << 8 >> shift);
  };
  HWY_ALIGN int8_t starts[(parts + 1) / 2][lanes<int8_t>];
  for (size_t part = 0; 2 * part < parts; ++part) {
    for (size_t lane = 0; lane < lanes<int8_t>; ++lane)
      starts[part][lane] = top_digits(part * apart + lane);
  }
  const auto folded = [&](size_t row, size_t at) HWY_ATTR {
    const auto added = hn::Set(d, top_digits(at));
    return FoldedVectors<parts, direction>(
        job.in + row + at, apart, [&](size_t half, size_t part) HWY_ATTR {
          auto digits = hn::Add(added, hn::Load(d, starts[part]));
          // Doubling brings the digit of a lower fold into the sign.
          for (; 2 * half < parts; half *= 2) digits = hn::Add(digits, digits);
          return hn::BitCast(Tag<uint8_t>{}, hn::BroadcastSignBit(digits));
        });
  };
  const size_t last_at = end - lanes<int8_t>;
  for (size_t row = 0; row < job.bytes; row += job.rows.pitch / 8) {
    // The last vector may overlap the one before, so it is read first and written last.
    const auto last = folded(row, last_at);
    for (size_t at = first; at < last_at; at += lanes<int8_t>)
      folded(row, at).write(job.out + row + at, apart);
    last.write(job.out + row + last_at, apart);
  }
}

inline void fold_top(const Folds& job, uint32_t folds, size_t first, size_t end) {
  with_parts(folds, job.rows.direction, [&]<size_t parts, Direction direction>() HWY_ATTR {
    fold_top_digits<parts, direction>(job, first, end);
  });
}

/// So many top folds on whole rows, and then fold_parts(job) for the parts that they leave.
template <class FoldParts>
void fold_wide(const Folds& job, uint32_t folds, const FoldParts& fold_parts) {
  const size_t end = job.rows.length() / 8 >> folds;
  job.split(
      folds, [&](const Folds& rows) { HWY_NAMESPACE::fold_top(rows, folds, 0, end); }, fold_parts);
}

/// Prefetches the next input and output a few cache lines at a time, between the arithmetic.
struct Lookahead {
  HWY_INLINE void advance(size_t bytes) {
    prefetch<Cache::second>(in, bytes);
    prefetch<Cache::second>(out, bytes);
    in += bytes;
    out += bytes;
  }

  const uint8_t* in;
  const uint8_t* out;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
