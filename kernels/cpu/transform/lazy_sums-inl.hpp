// A stage for p up to 1021 and a radix of some tens or more, as Pascal's rule on 16-bit lanes with
// plain additions. Bound by arithmetic, at about radix / 2 additions a term.
//
// Round r adds to each term from r on its left neighbour, and so finishes term r:
//
//     a   b     c        d
//     a   a+b   b+c      c+d           round 1
//     a   a+b   a+2b+c   b+2c+d        round 2
//     a   a+b   a+2b+c   a+3b+3c+d     round 3
//
// A round at most doubles a sum, so reducing can wait ("lazy") for 8 rounds if p < 2^8, and for 6
// if p < 2^10. Montgomery's reduction takes two instructions, but multiplies by -2^-16; each
// finished term undoes all those factors in one product. Changing the sign of each odd term, before
// and after, turns composing into decomposing.
#if defined(BINOMSEQ_LAZY_SUMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_LAZY_SUMS_INL
#undef BINOMSEQ_LAZY_SUMS_INL
#else
#define BINOMSEQ_LAZY_SUMS_INL
#endif

#include "kernels/common/modulus.hpp"
#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

template <class T>
class LazyButterfly {
  using V = Vector<uint16_t>;
  static constexpr Tag<uint16_t> d{};
  static constexpr size_t largest_prime = sizeof(T) == 1 ? UINT8_MAX : tuning::largest_lazy_prime;
  static constexpr size_t rounds = 16 - std::bit_width(largest_prime);

 public:
  LazyButterfly(const Stages& stages, size_t radix)
      : prime_(hn::Set(d, stages.prime)),
        inverse_(hn::Set(d, inverse_mod_word(stages.prime))),
        negates_(stages.direction == Direction::decompose),
        radix_(radix) {
    const Divisor prime(stages.prime);
    const uint32_t word = prime.divide(1 << 16).remainder;
    for (uint32_t first = 0, factor = word; first < radix; first += rounds) {
      for (size_t i = first; i < first + rounds; ++i) {
        factors_[i] = negates_ && i % 2 != 0 ? stages.prime - factor : factor;
      }
      factor = prime.divide(factor * (stages.prime - word)).remainder;
    }
  }

  /// Bytes have to be widened, so a vector's even bytes are transformed first, then its odd ones.
  HWY_NOINLINE void operator()(T* terms, size_t stride) const {
    V sums[most_terms];
    const auto load = [&](size_t i) HWY_ATTR {
      return hn::BitCast(d, hn::LoadU(Tag<T>{}, terms + i * stride));
    };
    const auto store = [&](V x, size_t i) HWY_ATTR {
      hn::StoreU(hn::BitCast(Tag<T>{}, x), Tag<T>{}, terms + i * stride);
    };
    const size_t radix = radix_;
    if constexpr (sizeof(T) == 2) {
      for (size_t i = 0; i < radix; ++i) sums[i] = load(i);
      stage(sums);
      for (size_t i = 0; i < radix; ++i) store(sums[i], i);
    } else {
      for (size_t i = 0; i < radix; ++i) sums[i] = hn::And(load(i), hn::Set(d, 0xFF));
      stage(sums);
      for (size_t i = 0; i < radix; ++i) {
        const V odd = hn::ShiftRight<8>(load(i));
        store(sums[i], i);
        sums[i] = odd;
      }
      stage(sums);
      for (size_t i = 0; i < radix; ++i) store(hn::Or(load(i), hn::ShiftLeft<8>(sums[i])), i);
    }
  }

 private:
  static constexpr size_t most_terms = round_up<size_t>(largest_prime, rounds);

  /// The terms are cut into blocks of `rounds`, which fit the registers. Each turn of the outer
  /// loop applies the next `rounds` rounds to all unfinished blocks, from left to right. That
  /// finishes the first of them (F), and the others are reduced (r) for the next turn:
  ///
  ///     turn 0:  F r r r
  ///     turn 1:    F r r
  ///     turn 2:      F r
  HWY_NOINLINE void stage(V* HWY_RESTRICT sums) const {
    const size_t end = round_up(radix_, rounds);
    for (size_t i = radix_; i < end; ++i) sums[i] = hn::Zero(d);
    for (size_t i = 1; negates_ && i < radix_; i += 2) sums[i] = hn::Sub(prime_, sums[i]);
    for (size_t first = 0; first < end; first += rounds) {
      // A block reads the edge that the one before left, and leaves its own. The inner loop takes
      // two blocks, so that the two edges swap roles without being copied.
      V edges[2][rounds];
      run_block<true>(sums + first, edges[1], edges[0], factors_ + first);
      V* block = sums + first + rounds;
      for (; block + rounds < sums + end; block += 2 * rounds) {
        run_block<false>(block, edges[0], edges[1], nullptr);
        run_block<false>(block + rounds, edges[1], edges[0], nullptr);
      }
      if (block < sums + end) run_block<false>(block, edges[0], edges[1], nullptr);
    }
  }

  /// `left[r]` is the term before the block after r rounds, and `right[r]` receives the block's own
  /// last. A block that `finishes` has nothing to its left, and its term i has i rounds to go.
  template <bool finishes>
  HWY_INLINE void run_block(V* sums, const V (&left)[rounds], V (&right)[rounds],
                            const uint16_t* factors) const {
    V x[rounds];
#pragma GCC unroll 8
    for (size_t i = 0; i < rounds; ++i) x[i] = sums[i];
#pragma GCC unroll 8
    for (size_t r = 0; r < rounds; ++r) {
      right[r] = x[rounds - 1];
#pragma GCC unroll 8
      for (size_t i = rounds - 1; i > (finishes ? r : 0); --i) x[i] = hn::Add(x[i], x[i - 1]);
      if constexpr (!finishes) x[0] = hn::Add(x[0], left[r]);
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < rounds; ++i) {
      sums[i] = finishes ? times(x[i], factors[i]) : reduced(x[i]);
    }
  }

  /// -x / 2^16 mod p. With t = x / p mod 2^16, t p = x + 2^16 h, and that h is the result.
  HWY_INLINE V reduced(V x) const { return hn::MulHigh(hn::Mul(x, inverse_), prime_); }

  /// x * factor / 2^16 mod p
  HWY_INLINE V times(V x, uint16_t factor) const {
    const V by = hn::Set(d, factor);
    const V result = hn::Sub(hn::MulHigh(x, by), reduced(hn::Mul(x, by)));
    return hn::Min(result, hn::Add(result, prime_));
  }

  V prime_;
  V inverse_;
  bool negates_;
  size_t radix_;
  uint16_t factors_[most_terms];  // per term: undoes its reductions, and its change of sign
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
