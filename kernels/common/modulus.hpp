// Scalar arithmetic mod any number below 2^32, for CPU and GPU. Only inverting needs a prime.
//
// Division is slow on both, so it is replaced by Barrett's method: a multiplication by a
// precomputed reciprocal gives the quotient or one less, and one comparison corrects it. Products
// of residues below 2^16 stay in 32 bits; larger ones need a 128-bit multiplication.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq {

/// a b / 2^32, which is one instruction on a GPU.
BINOMSEQ_HOST_DEVICE inline uint32_t high_product(uint32_t a, uint32_t b) {
#ifdef __CUDA_ARCH__
  return __umulhi(a, b);
#else
  return static_cast<uint32_t>(uint64_t{a} * b >> 32);
#endif
}

struct Division {
  uint32_t quotient;
  uint32_t remainder;
};

/// Divides 32-bit numbers by a fixed one.
class Divisor {
 public:
  BINOMSEQ_HOST_DEVICE explicit Divisor(uint32_t value)
      : value_(value), reciprocal_(UINT32_MAX / value) {}

  BINOMSEQ_HOST_DEVICE uint32_t value() const { return value_; }

  BINOMSEQ_HOST_DEVICE Division divide(uint32_t x) const {
    const uint32_t estimate = high_product(x, reciprocal_);  // or 1 short
    const uint32_t rest = x - estimate * value_;
    return rest >= value_ ? Division{estimate + 1, rest - value_} : Division{estimate, rest};
  }

 private:
  uint32_t value_;
  uint32_t reciprocal_;
};

/// The same without the correction, where each number times the divisor is below 2^31.
class SmallDivisor {
 public:
  explicit SmallDivisor(uint32_t value) : value_(value), reciprocal_(INT32_MAX / value + 1) {}

  BINOMSEQ_HOST_DEVICE uint32_t value() const { return value_; }

  BINOMSEQ_HOST_DEVICE Division divide(uint32_t x) const {
    const uint32_t quotient = high_product(2 * x, reciprocal_);
    return {quotient, x - quotient * value_};
  }

 private:
  uint32_t value_;
  uint32_t reciprocal_;  // 2^31 / value, rounded up
};

struct WideDivision {
  uint64_t quotient;
  uint32_t remainder;
};

/// Divides 64-bit numbers by a fixed 32-bit one.
class WideDivisor {
 public:
  explicit WideDivisor(uint32_t value) : value_(value), reciprocal_(UINT64_MAX / value) {}

  BINOMSEQ_HOST_DEVICE uint32_t value() const { return static_cast<uint32_t>(value_); }

  BINOMSEQ_HOST_DEVICE WideDivision divide(uint64_t x) const {
    __extension__ using Wide = unsigned __int128;
    const auto estimate = static_cast<uint64_t>(Wide{x} * reciprocal_ >> 64);  // or 1 short
    const uint64_t rest = x - estimate * value_;
    // By a mask, as a branch would be mispredicted on large numbers.
    const uint64_t is_short = 0 - static_cast<uint64_t>(rest >= value_);
    return {estimate - is_short, static_cast<uint32_t>(rest - (value_ & is_short))};
  }

 private:
  uint64_t value_;
  uint64_t reciprocal_;
};

/// The inverse of an odd number mod 2^32, as Montgomery's reduction needs it.
constexpr uint32_t inverse_mod_word(uint32_t odd) {
  uint32_t inverse = odd;  // right to 3 bits, and each step doubles that
  for (int step = 0; step < 4; ++step) inverse *= 2 - odd * inverse;
  return inverse;
}

class Modulus {
 public:
  explicit Modulus(uint32_t prime) : prime_(prime), wide_(prime) {}

  BINOMSEQ_HOST_DEVICE uint32_t prime() const { return prime_.value(); }
  BINOMSEQ_HOST_DEVICE Division divide(uint32_t x) const { return prime_.divide(x); }

  BINOMSEQ_HOST_DEVICE uint32_t reduce(uint64_t x) const { return wide_.divide(x).remainder; }

  BINOMSEQ_HOST_DEVICE uint32_t subtract(uint32_t a, uint32_t b) const {
    return a >= b ? a - b : a - b + prime();
  }

  BINOMSEQ_HOST_DEVICE uint32_t add(uint32_t a, uint32_t b) const {
    return subtract(a, prime() - b);  // a + b may overflow
  }

  BINOMSEQ_HOST_DEVICE uint32_t negate(uint32_t a) const { return subtract(0, a); }

  BINOMSEQ_HOST_DEVICE uint32_t multiply(uint32_t a, uint32_t b) const {
    return prime() <= UINT16_MAX ? divide(a * b).remainder : reduce(uint64_t{a} * b);
  }

  template <class Exponent>
  BINOMSEQ_HOST_DEVICE uint32_t power(uint32_t a, Exponent exponent) const {
    uint32_t result = 1;
    for (; exponent != 0; exponent /= 2, a = multiply(a, a)) {
      if (exponent % 2 != 0) result = multiply(result, a);
    }
    return result;
  }

  /// By Fermat's little theorem; `a` is not zero.
  BINOMSEQ_HOST_DEVICE uint32_t invert(uint32_t a) const { return power(a, prime() - 2); }

 private:
  Divisor prime_;
  WideDivisor wide_;
};

}  // namespace binomseq
