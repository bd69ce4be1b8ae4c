// Lucas's theorem on a window of up to 2^31 terms, in 32-bit arithmetic, however large the
// start and k are.
//
// Level 0 counts terms from the window's start. Level j + 1 counts the carries out of digit j, so
// a place at a level is "how often this digit has stepped". Each level has a column: the factor
// C(digit of n, digit of k) at each of its places mod p. The last level has at most two places,
// and its column stands for all higher digits and the coefficient.
#pragma once

#include "kernels/common/modulus.hpp"

namespace binomseq {

/// One summand on one window.
struct Factors {
  Modulus modulus;
  uint32_t levels;           ///< the last one included
  const uint32_t* carry_at;  ///< per level but the last: p minus the start's digit
  const uint32_t* columns;   ///< per level: where its column begins in the pool
  const uint32_t* pool;

  /// The place at the next level, and the index into this level's column.
  BINOMSEQ_HOST_DEVICE Division split(uint32_t level, uint32_t place) const {
    Division parts = modulus.divide(place);
    parts.quotient += parts.remainder >= carry_at[level] ? 1 : 0;
    return parts;
  }

  BINOMSEQ_HOST_DEVICE uint32_t factor(uint32_t level, uint32_t index) const {
    return pool[columns[level] + index];
  }

  /// The factor for a value of the digit itself. The column must have all p entries.
  BINOMSEQ_HOST_DEVICE uint32_t factor_of_digit(uint32_t level, uint32_t digit) const {
    return factor(level, modulus.subtract(digit, modulus.prime() - carry_at[level]));
  }

  /// The product of the factors from `level` up to `end`, which is not the last. It leaves the
  /// place at `end`.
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

  /// The start mod p^digits: how far into a tile of so many digits the window begins.
  BINOMSEQ_HOST_DEVICE uint32_t phase(uint32_t digits) const {
    uint32_t result = 0;
    BINOMSEQ_NO_UNROLL
    for (uint32_t level = digits; level-- > 0;) {
      result = result * modulus.prime() + (modulus.prime() - carry_at[level]);
    }
    return result;
  }
};

inline constexpr uint32_t longest_window = 1U << 31;

}  // namespace binomseq
