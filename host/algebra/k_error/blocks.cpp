// The k-error linear complexity in linear time, for a period q^n where q is an odd prime and p a
// primitive root mod q^2. This is the method of Xiao, Wei and others, with Meidl's costs.
//
// For q blocks of l terms, (x^(q l) - 1) / (x^l - 1) is then irreducible. It divides the minimal
// polynomial unless the blocks are equal, and the other factors are those of the blocks' sum. Its
// degree (q - 1) l is more than all of theirs, so the blocks are made equal whenever the budget
// allows.
//
// Each place has a cost for each value: the fewest changes to the sequence that put that value
// there.
#include <algorithm>
#include <span>

#include "host/algebra/k_error/methods.hpp"
#include "host/core/numbers/primitive_root.hpp"
#include "host/core/term_copy.hpp"
#include "system/interrupt.hpp"

namespace binomseq::algebra {
namespace {

/// p for each place.
using Costs = std::vector<uint32_t>;

/// The costs of one block that all q are to equal.
Costs costs_of_equal_blocks(const Costs& costs, size_t q) {
  Costs sums(costs.size() / q);
  for (size_t block = 0; block < q; ++block) {
    for (size_t i = 0; i < sums.size(); ++i) sums[i] += costs[block * sums.size() + i];
  }
  return sums;
}

/// The costs of the sum of the blocks: a value costs the least of any split into two values.
Costs costs_of_sum(const Costs& costs, size_t p, size_t q) {
  Costs sums(costs.data(), costs.data() + costs.size() / q);
  Costs best(2 * p);
  for (size_t at = sums.size(); at < costs.size(); at += p) {
    if (p > 64 || at / p % 1024 == 0) check_interrupt();
    uint32_t* sum = &sums[at % sums.size()];
    std::ranges::fill(best, UINT32_MAX);
    for (size_t a = 0; a < p; ++a) {
      for (size_t b = 0; b < p; ++b) best[a + b] = std::min(best[a + b], sum[a] + costs[at + b]);
    }
    for (size_t value = 0; value < p; ++value) sum[value] = std::min(best[value], best[value + p]);
  }
  return sums;
}

uint64_t least_cost(const Costs& costs, size_t p) {
  uint64_t total = 0;
  for (size_t at = 0; at < costs.size(); at += p)
    total += std::ranges::min(std::span(&costs[at], p));
  return total;
}

}  // namespace

uint64_t block_prime(const Field& field, uint64_t length) {
  const std::vector<uint64_t> primes = prime_factors(length);
  if (primes.size() != 1 || primes[0] == 2 || primes[0] == field.prime()) return 0;
  // For a period q, a primitive root mod q is enough.
  const uint64_t q = primes[0];
  const Modulus modulus(length == q ? q : q * q);
  const uint64_t order = modulus.prime() / q * (q - 1);
  const auto has_lower_order = [&](uint64_t factor) {
    return modulus.power(modulus.reduce(field.prime()), order / factor) == 1;
  };
  return std::ranges::none_of(prime_factors(order), has_lower_order) ? q : 0;
}

uint64_t complexity_by_blocks(const Field& field, ConstView row, uint64_t errors) {
  const size_t p = field.prime();
  const size_t q = prime_factors(row.length())[0];
  Costs costs(row.length() * p, 1);
  for (size_t n = 0; n < row.length(); ++n) costs[n * p + row(0, n)] = 0;
  uint64_t complexity = 0;
  while (costs.size() > p) {
    Costs equal = costs_of_equal_blocks(costs, q);
    const bool is_affordable = least_cost(equal, p) <= errors;
    if (!is_affordable) complexity += (costs.size() - equal.size()) / p;
    costs = is_affordable ? std::move(equal) : costs_of_sum(costs, p, q);
  }
  return complexity + (costs[0] > errors ? 1 : 0);
}

}  // namespace binomseq::algebra
