// Lucas's theorem, C(n,k) = the product of C(digit of n, digit of k) mod p, on a window of up to
// 2^31 consecutive n. It takes 32-bit arithmetic for any p, however large the start and k are,
// because the host has put all that depends on them into small tables.
//
// Think of n as an odometer with a *level* for each digit. A term's *place* at a level is how often
// that digit has stepped since the window's start, so at level 0 it is the term's position. For
// p = 3, k = 011 and five terms from n = 012, in base 3:
//
//     n                  012 020 021 022 100
//     level 0   place      0   1   2   3   4     carry_at = 1
//               factor     2   0   1   2   0     column 2 0 1
//     level 1   place      0   1   1   1   2     carry_at = 2
//               factor     1   2   2   2   0     column 1 2 0
//     level 2   place      0   0   0   0   1
//               factor     1   1   1   1   1     column 1 1
//     term                 2   0   2   1   0
//
// A level's *column* lists its factors by place mod p. The last level has at most two places, and
// its column stands for all higher digits and the summand's coefficient. A term costs one
// division and one product per level. Lucas's theorem holds in base p^l too, so for a small p a
// level may take several digits.
#pragma once

#include "kernels/common/modulus.hpp"

namespace binomseq {

/// One summand on one window.
struct Factors {
  Modulus modulus;
  Divisor radix;             ///< p, or a power of it where a level takes several digits
  uint32_t levels;           ///< the last one included
  const uint32_t* carry_at;  ///< per level but the last: the radix minus the start's digit
  const uint32_t* columns;   ///< per level: where its column begins in the pool
  const uint32_t* pool;

  /// Gives the place at the next level as the quotient, and the index into this level's column as
  /// the remainder. The digit first carries after `carry_at` steps, and then after every radix.
  BINOMSEQ_HOST_DEVICE Division split(uint32_t level, uint32_t place) const {
    Division parts = radix.divide(place);
    parts.quotient += parts.remainder >= carry_at[level] ? 1 : 0;
    return parts;
  }

  BINOMSEQ_HOST_DEVICE uint32_t factor(uint32_t level, uint32_t index) const {
    return pool[columns[level] + index];
  }

  /// The factor for a value of the digit itself. The column must have all its entries.
  BINOMSEQ_HOST_DEVICE uint32_t factor_of_digit(uint32_t level, uint32_t digit) const {
    const uint32_t first = radix.value() - carry_at[level];
    return factor(level, digit >= first ? digit - first : digit + carry_at[level]);
  }

  /// The product of the factors of the levels `level` .. `end` - 1, which must not include the
  /// last. `place` comes in as the place at `level`, and goes out as that at `end`.
  BINOMSEQ_HOST_DEVICE uint32_t product_below(uint32_t end, uint32_t level, uint32_t& place) const {
    uint32_t result = 1;
    BINOMSEQ_NO_UNROLL
    for (; level < end; ++level) {
      const Division parts = split(level, place);
      result = modulus.multiply(result, factor(level, parts.remainder));
      place = parts.quotient;
    }
    return result;
  }

  /// The product of all factors from `level` up. From level 0 it is a term.
  BINOMSEQ_HOST_DEVICE uint32_t product(uint32_t level, uint32_t place) const {
    const uint32_t low = product_below(levels - 1, level, place);
    return modulus.multiply(low, factor(levels - 1, place));
  }

  /// The start mod radix^digits: how far into a tile of so many digits the window begins.
  BINOMSEQ_HOST_DEVICE uint32_t phase(uint32_t digits) const {
    uint32_t result = 0;
    BINOMSEQ_NO_UNROLL
    for (uint32_t level = digits; level-- > 0;) {
      result = result * radix.value() + (radix.value() - carry_at[level]);
    }
    return result;
  }
};

inline constexpr uint32_t longest_window = 1U << 31;

}  // namespace binomseq
