// The transform as a plain product with its triangular matrix, for any p and rows of any length L.
// It takes L^2 / 2 products a row, in doubles, and is bound by the floating-point units.
#pragma once

#include "kernels/common/terms.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

/// Up to this length the dense product's sums are exact.
inline constexpr size_t longest_dense_row = 1 << 21;

/// The product of `rows` consecutive rows, not packed, with H_L or its inverse. The matrix is made
/// column by column with Pascal's rule, and never stored. Returns false, and writes nothing, if a
/// term is not below p.
bool transform_dense(const Stages& stages, const void* in, void* out, size_t rows, size_t length,
                     Scratch& scratch);

}  // namespace binomseq::cpu
