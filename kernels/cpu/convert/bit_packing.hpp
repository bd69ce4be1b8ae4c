// Converts terms of p = 2 between a byte each and eight to a byte, the first in the highest bit: 1
// 0 1 1 0 0 0 0 is 0xB0. Bound by memory.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// 8 * `bytes` terms to packed bytes, and back. Packing returns whether all were 0 or 1.
bool pack_bits(const uint8_t* terms, size_t bytes, uint8_t* packed);
void unpack_bits(const uint8_t* packed, size_t bytes, uint8_t* terms);

/// Copies `bytes` of packed terms that begin 1 to 7 terms into a byte.
void shift_bits(const uint8_t* in, unsigned shift, size_t bytes, uint8_t* out);

}  // namespace binomseq::cpu
