// Exact arithmetic mod q < 2^48 in doubles, whose fused multiply-add is the widest multiplier
// that vector units have. Residues are signed and not unique.
#if defined(BINOMSEQ_DOUBLES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_DOUBLES_INL
#undef BINOMSEQ_DOUBLES_INL
#else
#define BINOMSEQ_DOUBLES_INL
#endif

#include "kernels/cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

using Doubles = Vector<double>;

HWY_INLINE Doubles load(const double* from) { return hn::LoadU(Tag<double>{}, from); }
HWY_INLINE void store(Doubles v, double* to) { hn::StoreU(v, Tag<double>{}, to); }
HWY_INLINE Doubles broadcast(double value) { return hn::Set(Tag<double>{}, value); }

class DoubleModulus {
 public:
  explicit DoubleModulus(uint64_t q)
      : modulus_(broadcast(static_cast<double>(q))),
        reciprocal_(broadcast(1 / static_cast<double>(q))) {}

  /// For |a| <= c q with c < 16 and |b| <= q / 2, the result is at most (1/2 + c/32) q in size.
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

  /// The residue nearest to zero, for |a| < 2^52.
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
