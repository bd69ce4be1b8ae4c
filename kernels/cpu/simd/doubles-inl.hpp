// Exact arithmetic mod q < 2^48 in doubles, whose fused multiply-add (FMA) is the widest multiplier
// that vector units have. A product a b is its rounded value h plus the error fma(a, b, -h), both
// exact. Subtracting the multiple of q nearest to h is exact too, and leaves a small residue.
// Residues are signed and not unique; `lift` makes a term of one.
#if defined(BINOMSEQ_DOUBLES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_DOUBLES_INL
#undef BINOMSEQ_DOUBLES_INL
#else
#define BINOMSEQ_DOUBLES_INL
#endif

#include "kernels/cpu/simd/vectors-inl.hpp"

#ifdef __FAST_MATH__
#error "these products are exact only if each rounding is where it is written"
#endif

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

using Doubles = Vector<double>;

HWY_INLINE Doubles load(const double* from) { return hn::LoadU(Tag<double>{}, from); }
HWY_INLINE void store(Doubles v, double* to) { hn::StoreU(v, Tag<double>{}, to); }
HWY_INLINE Doubles broadcast(double value) { return hn::Set(Tag<double>{}, value); }

HWY_INLINE Doubles load(const int32_t* from) {
  return hn::PromoteTo(Tag<double>{}, hn::LoadU(hn::Rebind<int32_t, Tag<double>>{}, from));
}

// With 2^52 added, the low bits of a double are the whole number itself.

template <class T>
HWY_INLINE Doubles load_terms(const T* from) {
  const Tag<uint64_t> d;
  const auto terms = hn::LoadU(hn::Rebind<T, Tag<uint64_t>>{}, from);
  if constexpr (sizeof(T) < 4) {
    return hn::PromoteTo(Tag<double>{}, hn::PromoteTo(hn::Rebind<int32_t, Tag<uint64_t>>{}, terms));
  } else {
    const Doubles biased =
        hn::Or(hn::BitCast(Tag<double>{}, hn::PromoteTo(d, terms)), broadcast(0x1p52));
    return hn::Sub(biased, broadcast(0x1p52));
  }
}

template <class T>
HWY_INLINE void store_terms(Doubles terms, T* to) {
  const hn::Rebind<T, Tag<uint64_t>> d;
  const auto wide = hn::BitCast(Tag<uint64_t>{}, hn::Add(terms, broadcast(0x1p52)));
  hn::StoreU(hn::TruncateTo(d, wide), d, to);
}

class DoubleModulus {
 public:
  explicit DoubleModulus(uint64_t q)
      : modulus_(broadcast(static_cast<double>(q))),
        reciprocal_(broadcast(1 / static_cast<double>(q))) {}

  /// For |a| < 2^52 and |b| <= q / 2, the result is at most (1/2 + |a| / 2^53) q in size.
  HWY_INLINE Doubles multiply(Doubles a, Doubles b) const {
    const Doubles high = hn::Mul(a, b);
    const Doubles times = quotient(high);
#if HWY_NATIVE_FMA
    return hn::Add(hn::NegMulAdd(times, modulus_, high), hn::MulSub(a, b, high));
#else
    // The result is small, so it is right mod 2^64.
    const auto q = static_cast<uint64_t>(hn::GetLane(modulus_));
    double x[3][lanes<double>];
    store(a, x[0]);
    store(b, x[1]);
    store(times, x[2]);
    for (size_t i = 0; i < lanes<double>; ++i) {
      const uint64_t rest = wrapped(x[0][i]) * wrapped(x[1][i]) - wrapped(x[2][i]) * q;
      x[0][i] = static_cast<double>(static_cast<int64_t>(rest));
    }
    return load(x[0]);
#endif
  }

  /// Multiplies `count` pairs of polynomials, a coefficient to a lane. Each vector a, with |a| <
  /// 2q, becomes the reduced sum over i of a[i] * (the vector at b - i), where |b| <= q / 2. The
  /// next b lies two vectors on. Several pairs at once hide the latency.
  template <size_t count>
  HWY_INLINE void convolve(double* a, const double* b) const {
    constexpr size_t width = lanes<double>;
    // Added to this bias, `high` is rounded to a multiple of 2^49. A second FMA recovers exactly
    // what each step rounds away, and `low` collects that. So only the total needs reducing.
    const Doubles bias = broadcast(0x1.8p101);
    Doubles high[count];
    Doubles low[count];
#pragma GCC unroll 8
    for (size_t i = 0; i < width; ++i) {
#pragma GCC unroll 4
      for (size_t j = 0; j < count; ++j) {
        const Doubles x = broadcast(a[j * width + i]);
        const Doubles y = load(b + 2 * j * width - i);
        const Doubles before = i == 0 ? bias : high[j];
        high[j] = HWY_NATIVE_FMA ? hn::MulAdd(x, y, before) : bias;
        const Doubles lost =
            HWY_NATIVE_FMA ? hn::MulAdd(x, y, hn::Sub(before, high[j])) : multiply(x, y);
        low[j] = i == 0 ? lost : hn::Add(low[j], lost);
      }
    }
#pragma GCC unroll 4
    for (size_t j = 0; j < count; ++j) {
      store(reduce(hn::Add(low[j], reduce(hn::Sub(high[j], bias)))), a + j * width);
    }
  }

  /// The residue nearest to zero, for |a| < 2^52. With FMA, |a| may be as large as 2^51 q, and the
  /// residue is then small but not always the nearest.
  HWY_INLINE Doubles reduce(Doubles a) const { return hn::NegMulAdd(quotient(a), modulus_, a); }

  /// From -q < a < q to 0 <= a < q.
  HWY_INLINE Doubles lift(Doubles a) const {
    return hn::Add(a, hn::IfThenElseZero(hn::Lt(a, broadcast(0)), modulus_));
  }

 private:
  static uint64_t wrapped(double whole) { return static_cast<int64_t>(whole); }

  /// Adding 1.5 * 2^52 pushes the fraction out of the mantissa, which rounds.
  HWY_INLINE Doubles quotient(Doubles a) const {
    const Doubles shift = broadcast(0x1.8p52);
    return hn::Sub(hn::MulAdd(a, reciprocal_, shift), shift);
  }

  Doubles modulus_;
  Doubles reciprocal_;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
