// Products of consecutive numbers mod any p, from which a binomial coefficient of a large p is
// made. There may be billions of factors, so they are multiplied in vectors of doubles. Bound by
// the floating-point units.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// first * (first + 1) * ... mod p, over `count` factors that are all below p.
uint32_t rising_product(uint32_t prime, uint32_t first, uint32_t count);

}  // namespace binomseq::cpu
