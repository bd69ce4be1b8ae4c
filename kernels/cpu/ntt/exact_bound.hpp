// How many NTT primes make a convolution exact.
//
// A stage needs the sums S_k = a_0 w_k + ... + a_k w_0 mod p, for k below the radix, where
// a_n = s_n / n! and w_n = +-1 / n!. No NTT works mod a general p, so each S_k is computed as an
// integer, from its residues mod one or two NTT primes. That is exact if |S_k| is less than half
// their product.
//
// 1. The weights are centred: |w_n| <= p / 2.
// 2. a_n comes from DoubleModulus::multiply of a term below p, so |a_n| <= p / 2 + p^2 / 2^53.
// 3. So both are at most h = p / 2 + max(1, p^2 / 2^53), and |S_k| <= radix * h^2: about 2^94 for
//    the largest p and radix, where half the product of two NTT primes is nearly 2^95.
//
// A constant row stays far below that, as dividing by n! scatters its signs. The worst row is
// s_n = n! (+-p / 2), with the sign of the weight that a_n meets.
#pragma once

#include <algorithm>

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// The two largest primes below 2^48 with 2^33 dividing q - 1. 3 is a square mod neither.
inline constexpr uint64_t ntt_primes[] = {(32753ULL << 33) + 1, (32723ULL << 33) + 1};

/// The share of the NTT primes' product that a sum may reach. It is short of a half because
/// reducing in doubles may take the wrong side of a near tie.
inline constexpr double exact_share = 0.49;

/// The bound on |S_k|.
constexpr double largest_sum(uint32_t prime, uint64_t radix) {
  const double p = prime;
  const double h = p / 2 + std::max(1.0, p * p / 0x1p53);
  return static_cast<double>(radix) * h * h;
}

constexpr size_t ntt_primes_needed(uint32_t prime, uint64_t radix) {
  return largest_sum(prime, radix) < exact_share * ntt_primes[0] ? 1 : 2;
}

static_assert(largest_sum(UINT32_MAX, UINT32_MAX) < exact_share * ntt_primes[0] * ntt_primes[1],
              "two NTT primes must serve every p and radix");
static_assert(ntt_primes[0] < 1ULL << 48 && ntt_primes[1] < 1ULL << 48,
              "DoubleModulus is exact only below 2^48");

}  // namespace binomseq::cpu
