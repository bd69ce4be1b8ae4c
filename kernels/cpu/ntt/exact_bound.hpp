// Which arithmetic makes a convolution exact.
//
// A stage needs the sums S_k = a_0 w_k + ... + a_k w_0 mod p, for k below the radix, where
// a_n = s_n / n! and w_n = +-1 / n!. Few p have the roots of unity that an NTT needs. For the
// others each S_k is computed as an integer: by a complex FFT if its error is sure to be below a
// half, and else from its residues mod one or two NTT primes, which is exact if |S_k| is less than
// half their product.
//
// 1. The weights are centred: |w_n| <= p / 2.
// 2. a_n comes from DoubleModulus::multiply of a term below p, so |a_n| <= p / 2 + p^2 / 2^53.
// 3. So both are at most h = p / 2 + max(1, p^2 / 2^53), and |S_k| <= radix * h^2: about 2^94 for
//    the largest p and radix, where half the product of two NTT primes is nearly 2^95.
// 4. An FFT of L levels in doubles errs by less than |a| |w| e (3L + (3L + 1) sqrt 5 + 3L), where
//    e = 2^-53 and the twiddles are right to e (Percival, "Rapid multiplication modulo the sum and
//    difference of highly composite numbers", 2003). The two Euclidean norms multiply to at most
//    radix * h^2 too. We allow 16 L + 64 for the bracket, which also covers the products at the
//    points, of up to 8 by 8 coefficients.
//
// A constant row stays far below that, as dividing by n! scatters its signs. The worst row is
// s_n = n! (+-p / 2), with the sign of the weight that a_n meets.
#pragma once

#include <algorithm>
#include <bit>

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

/// The bound on the error of S_k, for an FFT of `size` complex numbers.
constexpr double largest_fft_error(uint32_t prime, uint64_t radix, uint64_t size) {
  return largest_sum(prime, radix) * 0x1p-53 * (16 * std::countr_zero(size) + 64);
}

static_assert(largest_sum(UINT32_MAX, UINT32_MAX) < exact_share * ntt_primes[0] * ntt_primes[1],
              "two NTT primes must serve every p and radix");
static_assert(ntt_primes[0] < 1ULL << 48 && ntt_primes[1] < 1ULL << 48,
              "DoubleModulus is exact only below 2^48");

}  // namespace binomseq::cpu
