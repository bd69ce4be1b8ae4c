// What linear complexity and weight need beside the transform, for any p: sums of blocks, the last
// term that is not zero, and the number of such terms. Each reads its input at most once, and is
// bound by memory. Rows are consecutive, and sizes count elements.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// Each group of `blocks` consecutive blocks of `width` elements, at least 16 bytes, becomes their
/// sum. Returns false if a term is not below p.
bool sum_blocks(uint32_t prime, TermType type, const void* in, size_t groups, size_t blocks,
                size_t width, void* out);

/// Per row, the position after its last term that is not zero.
void find_ends(TermType type, const void* in, size_t rows, size_t elements, uint64_t* out);

/// Per row, the number of terms that are not zero.
void count_nonzero(TermType type, const void* in, size_t rows, size_t elements, uint64_t* out);

}  // namespace binomseq::cpu
