#include "host/reference/definitions.hpp"

#include <algorithm>

#include "host/core/numbers/digits.hpp"
#include "system/interrupt.hpp"

namespace binomseq::reference {
namespace {

using std::uint32_t;
using std::uint64_t;

/// a^(p-2), by Fermat's little theorem.
uint64_t inverse(uint64_t a, uint64_t p) {
  uint64_t result = 1;
  for (uint64_t exponent = p - 2; exponent != 0; exponent /= 2, a = a * a % p) {
    if (exponent % 2 == 1) result = result * a % p;
  }
  return result;
}

/// n (n-1) ... (n-k+1) / k!, for digits n and k.
uint64_t digit_binomial(uint64_t n, uint64_t k, uint64_t p) {
  if (k > n) return 0;
  uint64_t top = 1;
  uint64_t bottom = 1;
  for (uint64_t i = 0; i < std::min(k, n - k); ++i) {
    top = top * (n - i) % p;
    bottom = bottom * (i + 1) % p;
  }
  return top * inverse(bottom, p) % p;
}

/// Lucas's theorem: C(n,k) is the product of C(n_i,k_i) over the base-p digits.
void add_summand(uint64_t p, const Summand& summand, const Index& start, Terms& sum) {
  const Terms k = digits_of(summand.k, p);
  Terms n = low_digits(start, p, k.size());
  std::vector<uint64_t> factors(k.size());
  for (size_t i = 0; i < k.size(); ++i) factors[i] = digit_binomial(n[i], k[i], p);
  for (uint32_t& term : sum) {
    uint64_t product = summand.coefficient;
    for (const uint64_t factor : factors) product = product * factor % p;
    term = (term + product) % p;
    // Count n up, with C(n,k) = C(n-1,k) n / (n-k) in each digit that changes.
    for (size_t i = 0; i < k.size(); ++i) {
      n[i] = (n[i] + 1) % p;
      factors[i] = n[i] > k[i] ? factors[i] * n[i] % p * inverse(n[i] - k[i], p) % p
                               : digit_binomial(n[i], k[i], p);
      if (n[i] != 0) break;
    }
  }
}

/// H_L is a Kronecker power of H_1, so each digit is transformed by itself. Along a digit, round r
/// takes the r-th differences (sums, to compose) and leaves the first r entries as they are.
Terms transform(uint64_t p, Terms x, bool differences) {
  for (size_t place = 1; place < x.size(); place *= p) {
    for (size_t block = 0; block < x.size(); block += place * p) {
      const size_t end = std::min<size_t>(x.size(), block + place * p);
      for (size_t first = block + place; first < end; first += place) {
        for (size_t n = end - 1; n >= first; --n) {
          const uint64_t sum = x[n] + (differences ? p - x[n - place] : x[n - place]);
          x[n] = sum < p ? sum : sum - p;
        }
        if (end - first > 1 << 12) check_interrupt();
      }
    }
  }
  return x;
}

/// The sum over n <= k of sign^(k-n) C(k,n) x[offset + n], split by the top digit of n.
uint64_t weighted_sum(uint64_t p, uint64_t sign, const Reader& x, uint64_t offset, uint64_t k) {
  if (k == 0) return x(offset);
  uint64_t place = 1;
  while (place <= k / p) place *= p;
  const uint64_t top = k / place;
  // The weight of n is top (top-1) ... (n+1) / (top-n)!, kept as a fraction.
  uint64_t weight = 1;
  uint64_t sum = 0;
  uint64_t denominator = 1;
  for (uint64_t n = top;; --n) {
    sum = (sum + weight * weighted_sum(p, sign, x, offset + n * place, k % place)) % p;
    if (n == 0) return sum * inverse(denominator, p) % p;
    weight = weight * n % p * sign % p;
    sum = sum * (top - n + 1) % p;
    denominator = denominator * (top - n + 1) % p;
  }
}

}  // namespace

Terms row_terms(ConstView view, size_t row) {
  Terms terms(view.length());
  for (size_t n = 0; n < terms.size(); ++n) terms[n] = view(row, n);
  return terms;
}

uint32_t binomial(uint32_t p, uint64_t n, uint64_t k) {
  uint64_t product = 1;
  for (; k != 0 && product != 0; n /= p, k /= p)
    product = product * digit_binomial(n % p, k % p, p) % p;
  return product;
}

Terms generate(uint32_t p, const Combination& sequence, const Index& start, size_t count) {
  Terms sum(count);
  for (const Summand& summand : sequence.summands()) add_summand(p, summand, start, sum);
  return sum;
}

Terms decompose(uint32_t p, Terms terms) { return transform(p, std::move(terms), true); }

Terms compose(uint32_t p, Terms coefficients) {
  return transform(p, std::move(coefficients), false);
}

uint32_t coefficient(uint32_t p, const Reader& terms, uint64_t position) {
  return weighted_sum(p, p - 1, terms, 0, position);
}

uint32_t term(uint32_t p, const Reader& coefficients, uint64_t position) {
  return weighted_sum(p, 1, coefficients, 0, position);
}

bool satisfies(uint32_t p, const Terms& terms, const Terms& polynomial, bool cyclically) {
  for (size_t n = 0; n + (cyclically ? 0 : polynomial.size() - 1) < terms.size(); ++n) {
    uint64_t sum = 0;
    for (size_t i = 0; i < polynomial.size(); ++i) {
      sum = (sum + uint64_t{polynomial[i]} * terms[(n + i) % terms.size()]) % p;
    }
    if (sum != 0) return false;
  }
  return true;
}

uint64_t linear_complexity(const Terms& coefficients) {
  size_t end = coefficients.size();
  while (end > 0 && coefficients[end - 1] == 0) --end;
  return end;
}

uint64_t weight(const Terms& coefficients) {
  return coefficients.size() - std::ranges::count(coefficients, 0U);
}

int64_t degree(uint32_t p, const Terms& coefficients) {
  int64_t highest = -1;
  for (size_t k = 0; k < coefficients.size(); ++k) {
    int64_t sum = 0;
    for (size_t rest = k; rest != 0; rest /= p) sum += static_cast<int64_t>(rest % p);
    if (coefficients[k] != 0) highest = std::max(highest, sum);
  }
  return highest;
}

Massey massey(uint32_t p, const Terms& terms) {
  Massey result;
  Terms current(terms.size() + 1);
  current[0] = 1;
  Terms before = {1};
  uint64_t before_inverse = 1;
  size_t length = 0;
  for (size_t n = 0, gap = 1; n < terms.size(); ++n, ++gap) {
    check_interrupt();
    uint64_t discrepancy = 0;
    for (size_t i = 0; i <= length; ++i)
      discrepancy = (discrepancy + uint64_t{current[i]} * terms[n - i]) % p;
    const Terms old(current.data(), current.data() + length + 1);
    const uint64_t factor = (p - discrepancy) * before_inverse % p;
    for (size_t i = 0; factor != 0 && i < before.size(); ++i)
      current[i + gap] = (current[i + gap] + factor * before[i]) % p;
    if (discrepancy != 0 && 2 * length <= n) {
      before = old;
      before_inverse = inverse(discrepancy, p);
      length = n + 1 - length;
      gap = 0;
    }
    result.complexities.push_back(length);
  }
  result.polynomial.assign(current.rend() - static_cast<ptrdiff_t>(length) - 1, current.rend());
  return result;
}

}  // namespace binomseq::reference
