// What the host and factors.cu agree on: the factors of a pass, and how their matrices are stored.
//
// A pass's matrix is a Kronecker product. Each *factor* takes some of its digits, and multiplies
// every *line*, which is `width` terms that lie `step` apart, by one triangular matrix.
//
// Tensor cores multiply bytes, so a wider term counts as its bytes, its *limbs*. Limb i of term n
// meets the entry times 256^i mod p, and each limb j of that has a column, and so a sum, of its
// own. Result k is the total of its sums times 256^j. A line is thus a row of bytes for any p.
//
// The matrix of bytes is cut into *squares* of 32 x 32. Those below the diagonal are zero and left
// out. The others are stored in the order of their use, by *bands* of four columns of squares:
//
//                   results ->
//        terms     0  1  2  3 | 10 11
//          |          4  5  6 | 12 13
//          v             7  8 | 14 15
//                           9 | 16 17
//                             | 18 19
//                             |    20
//
// A square is the B operands of four products (device/mma.cuh): a packet per lane for the first
// two, and then a packet per lane for the others.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::gpu {

inline constexpr uint32_t square_side = 32;
inline constexpr uint32_t square_words = square_side * square_side / 4;
inline constexpr uint32_t band_squares = 4;

/// The squares that are stored for so many columns of them.
BINOMSEQ_HOST_DEVICE constexpr uint32_t squares_before(uint32_t column) {
  return column * (column + 1) / 2;
}

// A square's rows and columns may come in any order, if the matrix is stored to match. Each of the
// four lanes that share a line has eight bytes of it, and eight sums.

/// A lane's terms are consecutive, so that it can read them as words.
BINOMSEQ_HOST_DEVICE constexpr uint32_t term_of_byte(uint32_t limbs, uint32_t lane, uint32_t byte) {
  return (8 * lane + byte) / limbs;
}

/// The lanes' results take turns, so that one store of the warp touches few words.
BINOMSEQ_HOST_DEVICE constexpr uint32_t result_of_sum(uint32_t limbs, uint32_t lane, uint32_t sum) {
  return sum / limbs * 4 + lane;
}

/// Unless the step is 1, lines go in pairs, and one of an odd number is taken twice.
BINOMSEQ_HOST_DEVICE constexpr uint32_t lines_per_block(uint32_t step) { return (step + 1) & ~1U; }

struct Factor {
  uint32_t width;
  uint32_t step;  ///< in shared memory, so with the gaps between runs
  const uint32_t* matrix;

  // The launcher sets these, so that blocks need not divide.
  uint32_t reciprocal = 0;  ///< 2^32 / lines_per_block(step), rounded up
  uint32_t lines = 0;
  uint32_t last_lines = 0;  ///< in a tile that is cut short
};

struct FactorPlan {
  static constexpr uint32_t most_factors = 4;

  uint32_t pitch;  ///< terms from run to run in shared memory, or 0 for an unbroken tile
  uint32_t count;
  Factor factors[most_factors];
};

}  // namespace binomseq::gpu
