// Generators of a field's multiplicative group.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/common/modulus.hpp"

namespace binomseq {

/// The distinct ones, by trial division, so in up to the square root of n steps.
inline std::vector<uint64_t> prime_factors(uint64_t n) {
  std::vector<uint64_t> factors;
  for (uint64_t factor = 2; factor <= n / factor; ++factor) {
    if (n % factor == 0) factors.push_back(factor);
    while (n % factor == 0) n /= factor;
  }
  if (n > 1) factors.push_back(n);
  return factors;
}

inline uint32_t least_primitive_root(const Modulus& modulus) {
  const uint32_t order = modulus.prime() - 1;
  const std::vector<uint64_t> factors = prime_factors(order);
  for (uint32_t root = 1;; ++root) {
    const auto has_lower_order = [&](uint64_t factor) {
      return modulus.power(root, order / factor) == 1;
    };
    if (std::ranges::none_of(factors, has_lower_order)) return root;
  }
}

}  // namespace binomseq
