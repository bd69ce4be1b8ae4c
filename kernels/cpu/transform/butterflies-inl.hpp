// Butterflies: each applies one or more stages, in place, to `radix` vectors that lie a stride
// apart. Lanes never meet, so one butterfly serves every vector width. Sweeps chooses among them.
//
// A stage of radix r is r - 1 rounds of differences between neighbours, or of sums to compose. Each
// round finishes one more term:
//
//     (a, b, c)   round 1 ->   (a, b - a, c - b)   round 2 ->   (a, b - a, c - 2b + a)
#if defined(BINOMSEQ_BUTTERFLIES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_BUTTERFLIES_INL
#undef BINOMSEQ_BUTTERFLIES_INL
#else
#define BINOMSEQ_BUTTERFLIES_INL
#endif

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// p = 2: one XOR per pair, in blocks of `radix` vectors.
template <size_t count, size_t radix>
HWY_INLINE void xor_stages(Vector<uint8_t> (&x)[count]) {
#pragma GCC unroll 4
  for (size_t bit = 1; 2 * bit <= radix; bit *= 2) {
#pragma GCC unroll 16
    for (size_t i = 0; i < count; ++i) {
      if ((i & bit) != 0) x[i] = hn::Xor(x[i], x[i - bit]);
    }
  }
}

template <size_t radix>
struct XorButterfly {
  HWY_INLINE void operator()(uint8_t* terms, size_t stride) const {
    const Tag<uint8_t> d;
    Vector<uint8_t> x[radix];
    for (size_t i = 0; i < radix; ++i) x[i] = hn::LoadU(d, terms + i * stride);
    xor_stages<radix, radix>(x);
    for (size_t i = 1; i < radix; ++i) hn::StoreU(x[i], d, terms + i * stride);
  }
};

/// A table with which a byte shuffle reduces numbers below 16.
HWY_INLINE Vector<uint8_t> residues_mod(unsigned p) {
  HWY_ALIGN uint8_t residues[16];
  for (unsigned i = 0; i < 16; ++i) residues[i] = i % p;
  return hn::LoadDup128(Tag<uint8_t>{}, residues);
}

/// p = 3, 5 and 7, with a radix of p or p^2. It only adds, and reduces a sum by a 16-entry table
/// just before the sum could outgrow that table. Each sum's bound is a constant once the loops are
/// unrolled, so tracking it costs nothing.
template <unsigned p, size_t radix, Direction direction>
class TableButterfly {
 public:
  TableButterfly() : residues_(residues_mod(p)) {}

  HWY_INLINE void operator()(uint8_t* terms, size_t stride) const {
    const Tag<uint8_t> d;
    Sum x[radix];
#pragma GCC unroll 16
    for (size_t i = 0; i < radix; ++i) x[i] = {hn::LoadU(d, terms + i * stride), p - 1};
#pragma GCC unroll 16
    for (size_t i = 0; i < radix; i += p) stage(x + i, 1);
    if constexpr (radix > p) {
#pragma GCC unroll 16
      for (size_t i = 0; i < p; ++i) stage(x + i, p);
    }
#pragma GCC unroll 16
    for (size_t i = 1; i < radix; ++i) {
      reduce(x[i]);
      hn::StoreU(x[i].value, d, terms + i * stride);
    }
  }

 private:
  struct Sum {
    Vector<uint8_t> value;
    unsigned bound;
  };

  /// To compose, a round adds to each term its left neighbour, from the top down (Pascal's rule).
  /// Mod p, the inverse matrix is the same one mirrored in its antidiagonal, so decomposing needs
  /// no subtraction either: its rounds are running sums from the bottom up, each one term shorter.
  HWY_INLINE void stage(Sum* x, size_t step) const {
#pragma GCC unroll 8
    for (size_t round = 1; round < p; ++round) {
#pragma GCC unroll 8
      for (size_t j = round; j < p; ++j) {
        const size_t i = direction == Direction::compose ? p - 1 + round - j : j + 1 - round;
        add(x[i * step], x[(i - 1) * step]);
      }
    }
  }

  HWY_INLINE void add(Sum& to, Sum& other) const {
    if (to.bound + other.bound > 15) reduce(other);
    if (to.bound + other.bound > 15) reduce(to);
    to = {hn::Add(to.value, other.value), to.bound + other.bound};
  }

  HWY_INLINE void reduce(Sum& sum) const {
    if (sum.bound >= p) sum = {hn::TableLookupBytes(residues_, sum.value), p - 1};
  }

  Vector<uint8_t> residues_;
};

/// Any p, and any radix up to p. Each loop over the vectors runs several rounds, to save loads and
/// stores. Bound by arithmetic, at (radix - 1) / 2 modular subtractions a term.
template <class Arithmetic, Direction direction>
class DifferenceButterfly {
  using D = typename Arithmetic::Lanes;
  using T = hn::TFromD<D>;
  using V = hn::Vec<D>;
  static constexpr size_t rounds = 6;  // what fits sixteen registers beside the work in flight

 public:
  DifferenceButterfly(const Stages& stages, size_t radix) : field_(stages.prime), radix_(radix) {}

  HWY_INLINE void operator()(T* terms, size_t stride) const {
    for (size_t done = 0; done + 1 < radix_; done += rounds) {
      run_rounds(terms + done * stride, stride, radix_ - done);
    }
  }

 private:
  /// Runs the next `rounds` rounds. `before[r]` is the term to the left after r of them. Term i is
  /// finished after i rounds, so the first terms take part in fewer.
  HWY_INLINE void run_rounds(T* terms, size_t stride, size_t count) const {
    V before[rounds] = {};
#pragma GCC unroll 8
    for (size_t i = 0; i < rounds; ++i) {
      if (i == count) return;
      before[i] = step(terms + i * stride, before, i);
    }
#pragma GCC unroll 2
    for (size_t i = rounds; i < count; ++i) step(terms + i * stride, before, rounds);
  }

  HWY_INLINE V step(T* term, V* before, size_t depth) const {
    V value = hn::LoadU(D{}, term);
#pragma GCC unroll 8
    for (size_t r = 0; r < depth; ++r) {
      const V left = before[r];
      before[r] = value;
      value =
          direction == Direction::compose ? field_.add(value, left) : field_.subtract(value, left);
    }
    hn::StoreU(value, D{}, term);
    return value;
  }

  Arithmetic field_;
  size_t radix_;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
