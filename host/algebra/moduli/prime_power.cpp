#include "host/algebra/moduli/prime_power.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "host/algebra/registers/polynomials.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/core/numbers/index_gmp.hpp"
#include "system/interrupt.hpp"

namespace binomseq::algebra {

PrimePower::PrimePower(uint32_t prime, uint32_t exponent)
    : prime_(prime),
      exponent_(exponent),
      power_(saturated_power(prime, exponent)),
      products_(power_.prime(), 1),
      inverses_(power_.prime()) {
  const auto factor = [&](uint32_t x) { return prime_.divide(x).remainder == 0 ? 1 : x; };
  for (uint32_t x = 1; x < products_.size(); ++x)
    products_[x] = power_.multiply(products_[x - 1], factor(x));
  inverses_.back() = products_.back();
  for (uint32_t x = inverses_.size() - 1; x > 0; --x)
    inverses_[x - 1] = power_.multiply(inverses_[x], factor(x));
}

PrimePower::Place PrimePower::place_of(uint32_t n, uint32_t k, bool& carry) const {
  const bool had_carry = carry;
  const uint32_t taken = k + (had_carry ? 1 : 0);
  carry = n < taken;
  return {n, k, n - taken + (carry ? prime_.value() : 0), had_carry};
}

/// From the top down, it keeps the last e digits of each of the three numbers. A carry into a place
/// from e on stands for one factor f(q).
PrimePower::Split PrimePower::split(std::span<const Place> places) const {
  const uint32_t p = prime_.value();
  const uint32_t q = power_.prime();
  Split result{0, 1};
  Place window{};
  bool has_sign = false;
  for (size_t i = places.size(); i-- > 0;) {
    const Place& in = places[i];
    const Place out = i + exponent_ < places.size() ? places[i + exponent_] : Place{};
    // The product may wrap, and the difference is right all the same.
    window = {window.n * p + in.n - out.n * q, window.k * p + in.k - out.k * q,
              window.rest * p + in.rest - out.rest * q, false};
    // Four factors below 2^16 fit a word, and need one reduction.
    uint64_t product = uint64_t{products_[window.n]} * inverses_[window.k];
    if (q > 1 << 16) product = power_.reduce(product);
    product *= inverses_[window.rest];
    if (q > 1 << 16) product = power_.reduce(product);
    result = {result.exponent + (in.has_carry ? 1 : 0), power_.reduce(product * result.unit)};
    has_sign ^= out.has_carry;
  }
  if (has_sign) result.unit = power_.multiply(result.unit, products_.back());
  return result;
}

uint32_t PrimePower::joined(Split split) const {
  if (split.exponent >= exponent_) return 0;
  return power_.multiply(split.unit, saturated_power(prime_.value(), split.exponent));
}

/// For p = 2 the windows are shifts and the products may wrap.
uint32_t PrimePower::binary_binomial(uint64_t n, uint64_t k) const {
  const uint64_t carries = n ^ k ^ (n - k);
  const uint32_t exponent = std::popcount(carries);
  if (exponent >= exponent_) return 0;
  const uint32_t mask = power_.prime() - 1;
  uint32_t unit = std::popcount(carries >> exponent_) % 2 != 0 ? products_.back() : 1;
  for (uint64_t rest = n - k; k != 0 || n != rest; n /= 2, k /= 2, rest /= 2)
    unit *= products_[n & mask] * inverses_[k & mask] * inverses_[rest & mask];
  return unit << exponent & mask;
}

/// Most pairs of large numbers have e carries within a few places, and so are zero.
uint32_t PrimePower::binomial(uint64_t n, uint64_t k) const {
  if (k > n) return 0;
  if (prime_.value() == 2) return binary_binomial(n, k);
  std::array<Place, 64> places;
  size_t count = 0;
  bool carry = false;
  // Above k and its last carry, n and n - k are equal. Once their windows are too, all cancels.
  for (uint32_t carries = 0, equal = 0; n != 0 && equal < exponent_; ++count) {
    equal += k == 0 && !carry ? 1 : 0;
    const WideDivision top = prime_.divide(n);
    const WideDivision bottom = prime_.divide(k);
    places[count] = place_of(top.remainder, bottom.remainder, carry);
    if ((carries += carry ? 1 : 0) == exponent_) return 0;
    n = top.quotient;
    k = bottom.quotient;
  }
  return joined(split(std::span(places).first(count)));
}

/// For n >= k.
PrimePower::Split PrimePower::split(const Index& n, const Index& k) const {
  check_interrupt();
  const std::vector<uint32_t> top = digits_of(n, prime_.value());
  const std::vector<uint32_t> bottom = low_digits(k, prime_.value(), top.size());
  std::vector<Place> places(top.size());
  bool carry = false;
  for (size_t i = 0; i < top.size(); ++i) places[i] = place_of(top[i], bottom[i], carry);
  return split(places);
}

/// For a number that is not zero.
PrimePower::Split PrimePower::split(uint64_t number) const {
  uint64_t exponent = 0;
  for (WideDivision parts{}; (parts = prime_.divide(number)).remainder == 0;
       number = parts.quotient)
    ++exponent;
  return {exponent, power_.reduce(number)};
}

/// C(n,k) = C(n-1,k) n / (n - k), for which the low digits of n and n - k are nearly always enough.
void PrimePower::generate(const Index& k, const Index& start, std::span<uint32_t> out) const {
  const uint32_t p = prime_.value();
  const mpz_class period = to_big(period_of_binomial(k, p)) * (power_.prime() / p);
  mpz_class first;
  mpz_fdiv_r(first.get_mpz_t(), to_big(start).get_mpz_t(), period.get_mpz_t());
  const size_t zeros = std::clamp<mpz_class>(to_big(k) - first, 0, out.size()).get_ui();
  std::ranges::fill(out.first(zeros), 0);
  const uint64_t base = power_at_most(p, UINT64_MAX / 4);
  const uint64_t known_places = digits_of(base - 1, p).size() - exponent_;
  const Index n = to_index(first);
  const uint64_t low_n = divide(n, base).remainder + base;
  const uint64_t low_k = divide(k, base).remainder;
  Split value{};
  for (size_t i = zeros; i < out.size(); ++i) {
    const Split up = split(low_n + i);
    const Split down = split(low_n + i - low_k);
    if (i == zeros || std::max(up.exponent, down.exponent) > known_places) {
      value = split(n + i, k);
    } else {
      const uint32_t inverse = power_.multiply(products_[down.unit - 1], inverses_[down.unit]);
      value = {value.exponent + up.exponent - down.exponent,
               power_.multiply(value.unit, power_.multiply(up.unit, inverse))};
    }
    out[i] = joined(value);
  }
}

}  // namespace binomseq::algebra
