// All primitive polynomials of a degree L, from one. If a is a root of that, the others have the
// roots a^k for the k that are coprime to M = p^L - 1, and k, kp, kp^2, ... share a polynomial.
// Every k-th term of the first one's sequence follows that of a^k, so Berlekamp and Massey's method
// finds it from 2 L such terms.
#include <fmt/format.h>

#include <algorithm>

#include <binomseq/error.hpp>

#include "host/algebra/registers/massey.hpp"
#include "host/algebra/registers/shift_register.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/core/numbers/primitive_root.hpp"

namespace binomseq {
namespace {

uint32_t group_order(const Field& field, unsigned degree) {
  if (degree == 0) throw InputError("a primitive polynomial has a degree of at least 1");
  const uint64_t elements = algebra::saturated_power(field.prime(), degree);
  if (elements <= 1 << 24) return elements - 1;
  throw InputError(fmt::format("{}^{} is past the limit of 2^24 for listing primitive polynomials",
                               field.prime(), degree));
}

Polynomial first_primitive(const Field& field, unsigned degree, uint32_t order) {
  const Modulus modulus(field.prime());
  const std::vector<uint64_t> factors = prime_factors(order);
  for (uint32_t lower = 1;; ++lower) {
    Polynomial candidate = low_digits(lower, field.prime(), degree);
    candidate.push_back(1);
    const auto is_one = [&](uint64_t divisor) {
      return algebra::power_of_x(modulus, order / divisor, candidate) == Polynomial{1};
    };
    if (candidate[0] != 0 && is_one(1) && std::ranges::none_of(factors, is_one)) return candidate;
  }
}

/// The least of each set k, kp, kp^2, ... mod M that is coprime to M.
std::vector<uint32_t> least_exponents(uint32_t prime, uint32_t order) {
  std::vector<bool> taken(order + 1);
  for (const uint64_t factor : prime_factors(order)) {
    for (uint64_t k = 0; k <= order; k += factor) taken[k] = true;
  }
  const WideDivisor by_order(order);
  std::vector<uint32_t> exponents;
  for (uint32_t least = 1; least <= order; ++least) {
    if (!taken[least]) exponents.push_back(least);
    for (uint64_t k = least; !taken[k]; k = by_order.divide(k * prime).remainder) taken[k] = true;
  }
  return exponents;
}

}  // namespace

double algebra::primitive_bytes(const Field& field, unsigned degree) {
  const uint32_t order = group_order(field, degree);
  double count = static_cast<double>(order) / degree;
  for (const uint64_t factor : prime_factors(order)) count -= count / static_cast<double>(factor);
  // One period, and for each polynomial its 2 L terms and two copies of its coefficients.
  const auto term_bytes = static_cast<double>(element_bytes(field.term_type()));
  return order * term_bytes + count * (degree * (2 * term_bytes + 8) + 100);
}

std::vector<Polynomial> primitive_polynomials(const Engine& engine, const Field& field,
                                              unsigned degree) {
  const uint32_t order = group_order(field, degree);
  std::vector<uint32_t> state(degree);
  state.back() = 1;
  Batch period(field.term_type(), 1, order);
  algebra::ShiftRegister(field, first_primitive(field, degree, order), state, 0)
      .read(row_of(period.view()), order);

  const std::vector<uint32_t> exponents = least_exponents(field.prime(), order);
  Batch decimated(field.term_type(), exponents.size(), 2 * degree);
  for (size_t row = 0; row < exponents.size(); ++row) {
    for (size_t n = 0, at = 0; n < decimated.length(); ++n) {
      decimated.view().set(row, n, period(0, at));
      at += exponents[row];
      at -= at >= order ? order : 0;
    }
  }
  auto all = algebra::berlekamp_massey(engine, field, decimated,
                                       {.reading = Reading::finite, .polynomials = true})
                 .polynomials;
  std::ranges::sort(all, [](const Polynomial& a, const Polynomial& b) {
    return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
  });
  return all;
}

}  // namespace binomseq
