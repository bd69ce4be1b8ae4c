// The transform as a plain product with its triangular matrix, for any p and rows of any length L.
// It takes L^2 / 2 products a row, in 16-bit integers where their sums fit 32 bits and else in
// doubles, and is bound by the multipliers.
#pragma once

#include "kernels/common/terms.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

/// Up to this length the dense product's sums are exact.
inline constexpr size_t longest_dense_row = 1 << 21;

/// Whether the product takes integers. A sum is below length * p^2, and its quotient below length *
/// p.
inline bool has_word_sums(uint64_t prime, uint64_t length) {
  return prime < 1 << 15 && length * prime < 1 << 21 && length * prime * prime < 1U << 31;
}

/// The product of `rows` consecutive rows, not packed, with H_L or its inverse. The matrix is made
/// column by column with Pascal's rule, and never stored. Returns false, and writes nothing, if a
/// term is not below p.
bool transform_dense(const Stages& stages, const void* in, void* out, size_t rows, size_t length,
                     Scratch& scratch);

}  // namespace binomseq::cpu
