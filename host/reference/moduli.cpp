#include "host/reference/moduli.hpp"

#include "host/core/numbers/index_gmp.hpp"

namespace binomseq::reference {
namespace {

mpz_class power_mod(const mpz_class& base, const mpz_class& exponent, const mpz_class& modulus) {
  mpz_class result;
  mpz_powm(result.get_mpz_t(), base.get_mpz_t(), exponent.get_mpz_t(), modulus.get_mpz_t());
  return result;
}

/// n! = p^exponent * unit, with the unit mod a power of p.
struct SplitFactorial {
  SplitFactorial(mpz_class n, uint64_t p, const Terms& products) {
    const uint64_t q = products.size();
    for (; n != 0; exponent += n /= p) {
      const uint64_t rest = mpz_class(n % q).get_ui();
      unit = unit * power_mod(products.back(), n / q, q) * products[rest] % q;
    }
  }

  mpz_class exponent = 0;
  mpz_class unit = 1;
};

mpz_class binomial_mod_power(const mpz_class& n, const mpz_class& k, uint64_t p,
                             const Terms& products) {
  const uint64_t q = products.size();
  if (n < 0) return binomial_mod_power(k - n - 1, k, p, products) * (k % 2 == 0 ? 1 : q - 1) % q;
  if (n < k) return 0;
  const SplitFactorial top(n, p, products);
  const SplitFactorial left(k, p, products);
  const SplitFactorial right(n - k, p, products);
  return top.unit * power_mod(left.unit * right.unit, -1, q) *
         power_mod(p, top.exponent - left.exponent - right.exponent, q) % q;
}

}  // namespace

BinomialsMod::BinomialsMod(uint32_t modulus) {
  for (uint64_t p = 2; modulus != 1; ++p) {
    if (p * p > modulus) p = modulus;
    Part part{p, 1, {}};
    for (; modulus % p == 0; modulus /= p) part.power *= p;
    for (uint64_t n = 0, product = 1; part.power > p && n < part.power; ++n)
      part.products.push_back(product = n % p == 0 ? product : product * n % part.power);
    if (part.power != 1) parts_.push_back(std::move(part));
  }
}

uint32_t BinomialsMod::value(const Index& n, const Index& k) const {
  mpz_class value = 0;
  mpz_class joined = 1;
  for (const auto& [p, q, products] : parts_) {
    const mpz_class residue = q == p ? mpz_class(generate(p, k, n, 1)[0])
                                     : binomial_mod_power(to_big(n), to_big(k), p, products);
    value += joined * ((residue + q - value % q) * power_mod(joined, -1, q) % q);
    joined *= q;
  }
  return value.get_ui();
}

}  // namespace binomseq::reference
