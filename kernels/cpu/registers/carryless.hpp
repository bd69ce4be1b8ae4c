// Polynomials over F_2, 64 coefficients to a word with the lowest power in the lowest bit, and the
// steps of Berlekamp and Massey on them. Bound by the carry-less multiplier.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// The most words of a factor of `add_carryless_product`.
inline constexpr size_t longest_carryless_factor = 32;

/// Adds a * b to the a_words + b_words words of `sum`.
void add_carryless_product(const uint64_t* a, size_t a_words, const uint64_t* b, size_t b_words,
                           uint64_t* sum);

/// One word of each of two polynomials.
struct WordPair {
  uint64_t top;
  uint64_t bottom;
};

/// host/algebra/registers/massey.cpp explains these names.
struct BinaryMassey {
  size_t rows;
  size_t steps;
  WordPair* series;   ///< `words()` for each row; overwritten
  size_t columns;     ///< for each row, which get the same steps
  WordPair* entries;  ///< `words() + 1` for each column, of which all but the first start as zeros
  int64_t* slack;     ///< for each row
  uint64_t* growth;   ///< null, or `words()` for each row: a bit for each step at which it grew

  size_t words() const { return divide_up<size_t>(steps, 64); }
};

void run_binary_massey(const BinaryMassey& job);

}  // namespace binomseq::cpu
