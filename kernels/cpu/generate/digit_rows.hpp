// One digit of many binomial sequences at once, for rows too short to repay a set-up of their own.
//
// With k = k' B + j in some base B, a power of p, C(n,k) is blocks of B terms: block h is the row
// of the digit j, times the factor C(h,k'). For p = B = 3 and k = 4, so that k' = j = 1:
//
//     factors        0     1     2
//     digit's row   012   012   012
//     result        000   012   021
//
// The factors are themselves rows of this kind, B times shorter. Bound by the stores to L1.
#pragma once

#include "kernels/common/lucas_table.hpp"

namespace binomseq::cpu {

/// What may be written after the last row, and read after a table.
inline constexpr size_t row_slack_bytes = LucasTable::slack;

/// Rows without gaps, in the field's own type.
struct DigitRows {
  size_t rows;
  const uint32_t* digits;  ///< j, per row
  const void* factors;     ///< per row, one for each block that it meets
  uint32_t phase;          ///< where in its first block a row begins
  uint32_t count;          ///< terms in a row
  void* out;
};

/// For p < 256: digits' rows are looked up.
void write_digit_rows(const Modulus& modulus, const LucasTable& table, const DigitRows& job);

/// For larger p, B = p, and C(n,j) = n! / (n-j)! / j! takes two products from three tables. Each
/// covers only the range in use, and may be off by a constant, as long as the constants cancel.
struct FactorialRanges {
  const void* numerators;   ///< n!, from the first n of the blocks that it serves
  const void* differences;  ///< 1 / d!, from least_difference on
  const uint32_t* digits;   ///< 1 / j!, from least_digit on, times R^2 for Montgomery's products
  uint32_t least_difference;
  uint32_t least_digit;
};

/// `first` serves each row's first block, and `later` the others.
void write_digit_rows(const Modulus& modulus, const FactorialRanges& first,
                      const FactorialRanges& later, const DigitRows& job);

}  // namespace binomseq::cpu
