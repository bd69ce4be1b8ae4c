// C(n,k) mod q = p^e, by the theorems of Kummer and Granville.
//
// C(n,k) = p^c u, where c counts the carries in adding k and n - k in base p. The unit u is a
// quotient of three factorials without their factors p. With f(x) the product of the numbers up to
// x that are prime to p, such a factorial is f(n) f(n / p) f(n / p^2) and so on. As f(q) is 1 or
// -1, a table of f below q serves every digit.
#pragma once

#include <span>
#include <vector>

#include <binomseq/index.hpp>

#include "kernels/common/modulus.hpp"

namespace binomseq::algebra {

class PrimePower {
 public:
  /// Its two tables take 8 q bytes.
  static constexpr uint32_t largest = 1 << 24;

  PrimePower(uint32_t prime, uint32_t exponent);

  uint32_t binomial(uint64_t n, uint64_t k) const;

  /// C(n,k) for n = start, start + 1, and so on. The start may be negative, and k may not.
  void generate(const Index& k, const Index& start, std::span<uint32_t> out) const;

 private:
  /// p^exponent * unit
  struct Split {
    uint64_t exponent;
    uint32_t unit;
  };

  /// One place of the sum k + (n - k) = n.
  struct Place {
    uint32_t n;
    uint32_t k;
    uint32_t rest;
    bool has_carry;  ///< from the place below
  };

  uint32_t binary_binomial(uint64_t n, uint64_t k) const;
  Place place_of(uint32_t n, uint32_t k, bool& carry) const;
  /// The lowest place comes first.
  Split split(std::span<const Place> places) const;
  Split split(const Index& n, const Index& k) const;
  Split split(uint64_t number) const;
  uint32_t joined(Split split) const;

  WideDivisor prime_;
  uint32_t exponent_;
  Modulus power_;
  std::vector<uint32_t> products_;  // f(x)
  std::vector<uint32_t> inverses_;  // 1 / f(x)
};

}  // namespace binomseq::algebra
