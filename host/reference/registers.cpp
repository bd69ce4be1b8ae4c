#include "host/reference/registers.hpp"

#include "host/core/numbers/digits.hpp"
#include "host/core/numbers/index_gmp.hpp"

namespace binomseq::reference {
namespace {

/// Continues the terms by the recurrence, until there are so many.
Terms continued(uint64_t p, const Polynomial& f, Terms terms, size_t count) {
  const size_t degree = f.size() - 1;
  while (terms.size() < count) {
    uint64_t sum = 0;
    for (size_t i = 0; i < degree; ++i)
      sum = (sum + (p - f[i]) * terms[terms.size() - degree + i]) % p;
    terms.push_back(sum);
  }
  return terms;
}

/// x^N mod f, by the binary digits of N.
Terms power_of_x(uint64_t p, const Polynomial& f, const Index& exponent) {
  const size_t degree = f.size() - 1;
  const std::vector<uint32_t> bits = digits_of(exponent, 2);
  Terms power = {1};
  for (size_t bit = bits.size(); bit-- > 0;) {
    Terms next(2 * power.size());
    for (size_t i = 0; i < power.size(); ++i) {
      for (size_t j = 0; j < power.size(); ++j)
        next[i + j + bits[bit]] = (next[i + j + bits[bit]] + uint64_t{power[i]} * power[j]) % p;
    }
    for (; next.size() > degree; next.pop_back()) {
      uint32_t* low = &next[next.size() - 1 - degree];
      for (size_t i = 0; i < degree; ++i) low[i] = (low[i] + (p - f[i]) * next.back()) % p;
    }
    power = next;
  }
  return power;
}

/// Read backwards, a sequence follows the polynomial with its coefficients reversed.
Terms earlier_state(uint32_t p, const Polynomial& f, const Terms& state, const Index& start) {
  mpz_class inverse;
  mpz_invert(inverse.get_mpz_t(), mpz_class(f[0]).get_mpz_t(), mpz_class(p).get_mpz_t());
  Polynomial reversed(f.rbegin(), f.rend());
  for (uint32_t& coefficient : reversed) coefficient = coefficient * inverse.get_ui() % p;
  const Terms earlier = register_terms(p, reversed, Terms(state.rbegin(), state.rend()),
                                       to_index(-to_big(start)), state.size());
  return {earlier.rbegin(), earlier.rend()};
}

}  // namespace

Terms register_terms(uint32_t p, const Polynomial& polynomial, const std::optional<Terms>& state,
                     const Index& start, size_t count) {
  const size_t degree = polynomial.size() - 1;
  Terms first = state.value_or(Terms(degree));
  if (!state && degree != 0) first.back() = 1;
  if (start.negative() && degree != 0)
    return register_terms(p, polynomial, earlier_state(p, polynomial, first, start), 0, count);
  first = continued(p, polynomial, first, 2 * degree);
  const Terms jump = power_of_x(p, polynomial, degree == 0 ? 0 : start);
  Terms terms(degree);
  for (size_t n = 0; n < degree; ++n) {
    for (size_t i = 0; i < jump.size(); ++i)
      terms[n] = (terms[n] + uint64_t{jump[i]} * first[n + i]) % p;
  }
  terms = continued(p, polynomial, terms, count);
  terms.resize(count);
  return terms;
}

Terms lfsr(uint32_t p, const Polynomial& polynomial, const LfsrOptions& options, size_t groups) {
  const Decimation rule = options.decimate;
  const size_t step = rule == Decimation::modified         ? options.step
                      : rule == Decimation::self_shrinking ? 2
                                                           : 1;
  Terms a = register_terms(p, polynomial, options.state, options.start, groups * step);
  if (rule == Decimation::none) return a;
  Terms other;
  if (rule == Decimation::generalized)
    other = register_terms(p, polynomial, options.state, options.start + options.by.value_or(0),
                           groups);
  if (rule == Decimation::shrinking)
    other = register_terms(p, options.selector, options.selector_state, options.start, groups);
  Terms kept;
  for (size_t i = 0; i < groups; ++i) {
    uint64_t sum = 0;
    for (size_t j = 0; j + 1 < step; ++j) sum += a[i * step + j];
    if (step > 1 && sum % p == 1) kept.push_back(a[i * step + step - 1]);
    if (rule == Decimation::generalized && a[i] == 1) kept.push_back(other[i]);
    if (rule == Decimation::shrinking && other[i] == 1) kept.push_back(a[i]);
  }
  return kept;
}

}  // namespace binomseq::reference
