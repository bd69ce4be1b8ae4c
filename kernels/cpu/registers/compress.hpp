// Keeps the packed bits that a mask picks, a word at a time. Bound by the processor's instruction
// for that where there is one, and else by a few dozen shifts for each word.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// All three hold packed terms. Returns the bits that are kept; the rest of their last word is
/// zero. `out` has room for words + 1, and may be `bits` or `mask`.
size_t compress_bits(const uint64_t* bits, const uint64_t* mask, size_t words, uint64_t* out);

}  // namespace binomseq::cpu
