// Products, maxima and sums of runs of elements, for any p. Bound by memory for terms of up to 16
// bits.
#pragma once

#include "kernels/common/modulus.hpp"

namespace binomseq::cpu {

void multiply_terms(const Modulus& modulus, TermType type, const void* a, const void* b, void* out,
                    size_t count);

// These take terms that are not packed.

/// Negates the terms at 0, 2, 4, ...
void negate_even_terms(uint32_t prime, TermType type, void* terms, size_t count);

uint32_t largest_term(TermType type, const void* in, size_t count);

/// Over the integers, of consecutive rows that are no longer than their type's range.
void sum_rows(TermType type, const void* in, size_t rows, size_t length, uint64_t* out);

}  // namespace binomseq::cpu
