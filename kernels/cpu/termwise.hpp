// Arithmetic on runs of `count` cells, each by itself. Bound by memory for terms of up to 16 bits.
#pragma once

#include "kernels/common/modulus.hpp"

namespace binomseq::cpu {

void multiply_terms(const Modulus& modulus, TermType type, const void* a, const void* b, void* out,
                    size_t count);

/// Of terms that are not packed.
uint32_t largest_term(TermType type, const void* in, size_t count);

}  // namespace binomseq::cpu
