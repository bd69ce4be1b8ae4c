// Polynomials over F_p, as registers need them. None ends in a zero, so the zero polynomial is
// empty.
#pragma once

#include <binomseq/registers.hpp>

#include "kernels/common/modulus.hpp"

namespace binomseq::algebra {

inline constexpr size_t highest_degree = 1 << 20;

struct TypedPolynomial {
  Polynomial coefficients;
  bool ascends;  ///< it is written with its highest power last
};

/// As read_polynomial, but it refuses bits or a number in place of one.
TypedPolynomial read_register_polynomial(const Field& field, std::string_view text);

/// to += factor * from, over `count` coefficients.
void add_multiple(const Modulus& modulus, uint32_t factor, const uint32_t* from, uint32_t* to,
                  size_t count);

Polynomial multiply(const Modulus& modulus, const Polynomial& a, const Polynomial& b);

/// base^exponent, for an exponent that is not negative; mod a monic `divisor`, unless that is
/// empty.
Polynomial power(const Modulus& modulus, const Polynomial& base, const Index& exponent,
                 const Polynomial& divisor);

/// x^exponent mod a monic polynomial. A negative exponent needs one that x does not divide.
Polynomial power_of_x(const Modulus& modulus, const Index& exponent, const Polynomial& divisor);

/// The memory that `primitive_polynomials` takes. Throws InputError as that does.
double primitive_bytes(const Field& field, unsigned degree);

/// p^exponent, or the largest number if that is past it.
uint64_t saturated_power(uint32_t prime, uint64_t exponent);

}  // namespace binomseq::algebra
