// The transform for p = 2 of a period of m 2^L terms, with m odd, on packed bits.
//
// Such a period is a table with term n in line n mod 2^L and column n mod m, and the transform runs
// down the columns. Moving single bits into that table would be slow, and *folds* make it needless.
// Terms n and n + m 2^(L-1) share their column, and their lines differ only in the top digit. So
// they are a pair (a, b) of the top stage, and digit L - 1 of n says which of the two is a. A fold
// puts a into the lower half of the row and a + b into the upper. For m = 3 and L = 2:
//
//     n             0        1        2        3        4         5
//     digit 1 of n  0        0        1        1        0         0
//     lower half    s0       s1       s8       s9       s4        s5
//     upper half    s0 + s6  s1 + s7  s2 + s8  s3 + s9  s4 + s10  s5 + s11
//
// Each half is then a period of m 2^(L-1) terms, and is folded in turn. Composing undoes the folds,
// from digit 0 up.
#pragma once

#include <bit>
#include <numeric>

#include "kernels/common/terms.hpp"

namespace binomseq {

/// Packed rows of m 2^L terms that lie one after another.
struct BinaryPeriods {
  /// Rows that each begin on a byte.
  static BinaryPeriods of(Direction direction, uint64_t length) {
    const uint32_t digits = std::countr_zero(length);
    return {direction, length >> digits, digits, round_up<uint64_t>(length, 8)};
  }

  uint64_t length() const { return m << digits; }

  /// The fewest rows that end on a byte, and their bytes.
  uint64_t fewest_rows() const { return 8 / std::gcd(pitch, 8); }
  uint64_t fewest_bytes() const { return fewest_rows() * pitch / 8; }

  /// The *parts* that so many top folds cut the rows into, as rows themselves. If the rows have
  /// padding and are cut, the parts have no common pitch.
  BinaryPeriods parts(uint32_t folds) const {
    return {direction, m, digits - folds, pitch >> folds};
  }

  Direction direction;
  uint64_t m;
  uint32_t digits;  ///< L
  uint64_t pitch;   ///< in bits: the length, or that rounded up to bytes. Padding becomes zeros
};

/// Bit 63 - n of the result is this digit of n, for a digit below 6: 0101... for digit 0, and
/// 0011... for digit 1.
constexpr uint64_t digit_pattern(uint32_t digit) {
  return UINT64_MAX / ((uint64_t{1} << (1U << digit)) + 1);
}

}  // namespace binomseq
