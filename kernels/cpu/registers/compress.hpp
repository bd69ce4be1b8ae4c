// Keeps the terms that a mask picks, a word or a vector at a time. Bound by the processor's
// instruction for that where there is one, and else by a few dozen shifts for each word.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// All three hold packed terms. Returns the bits that are kept; the rest of their last word is
/// zero. `out` has room for words + 1, and may be `bits` or `mask`.
size_t compress_bits(const uint64_t* bits, const uint64_t* mask, size_t words, uint64_t* out);

/// Moves the terms whose choice is 1 to the front, and returns how many they are.
size_t compress_terms(TermType type, void* terms, const void* choices, size_t count);

}  // namespace binomseq::cpu
