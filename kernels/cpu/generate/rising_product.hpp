// Products of consecutive numbers mod any p, from which the binomial coefficients of a large p are
// made. A product must wait for the one before, so the numbers are dealt to many independent chains
// in the lanes of several vectors. Bound by the floating-point units.
#pragma once

#include "kernels/common/modulus.hpp"

namespace binomseq::cpu {

/// first * (first + 1) * ... mod p, over up to 2^28 factors that are all below p.
uint32_t rising_product(uint32_t prime, uint32_t first, uint32_t count);

// The rest is for an odd p. The factors are first .. first + count - 1, all below p.

/// out[i] = initial * first * (first + 1) * ... * (first + i)
void prefix_products(const Modulus& modulus, uint32_t initial, uint32_t first, size_t count,
                     uint32_t* out);

/// out[i] = initial * (first + i) * ... * (first + count - 1)
void suffix_products(const Modulus& modulus, uint32_t initial, uint32_t first, size_t count,
                     uint32_t* out);

/// From terms[0] = C(n, k), where 0 < k <= n, fills in terms[i] = C(n + i, k) for i < count. The
/// last n + i is below p.
void continue_binomials(const Modulus& modulus, uint32_t n, uint32_t k, size_t count,
                        uint32_t* terms);

}  // namespace binomseq::cpu
