// What the host and factors.cu agree on: a tile's place in shared memory, the factors of a pass,
// and how their matrices are stored.
//
// In shared memory a tile is a table. Each run is padded to whole packets, and begins a *pitch*
// after the last. The pitch is an odd number of packets, so eight runs lie in different banks.
//
// A pass's matrix is a Kronecker product. Each *factor* takes some of its digits, and multiplies
// *lines* of terms by one triangular matrix. A line lies *along* a run, or *across* the runs. For a
// row of 5^4 terms in runs of 25:
//
//         0   1   2 ..  24 | padding       a line along: the two low digits
//        25  26  27 ..  49 |
//        ..
//       600 601 602 .. 624 |
//        '-- a line across: the two high digits
//
// Tensor cores multiply bytes, so a wider term counts as its bytes, its *limbs*. Limb i of term n
// meets the entry times 256^i mod p, and each limb j of that has a column, and so a sum, of its
// own. Result k is the total of its sums times 256^j. A line is thus a row of bytes for any p.
//
// The matrix of bytes is cut into *squares* of 32 x 32. Those below the diagonal are zero and left
// out, and the others are stored by columns:
//
//                   results ->
//        terms     0  1  3
//          |          2  4
//          v             5
//
// A square is two packets for each lane of a warp, which are its operands of `multiply_bytes`.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::gpu {

inline constexpr uint32_t square_side = 32;
inline constexpr uint32_t square_words = square_side * square_side / 4;

/// The squares that are stored for so many columns of them.
BINOMSEQ_HOST_DEVICE constexpr uint32_t squares_before(uint32_t column) {
  return column * (column + 1) / 2;
}

/// A *bundle* is the lines that a warp multiplies at once.
inline constexpr uint32_t bundle_lines = 16;

/// A square that a warp has loaded serves so many bundles. Their sums take 64 registers a thread.
inline constexpr uint32_t group_bundles = 4;

/// H is the top left corner of Pascal's matrix or of its inverse. To fill a square, `joined` short
/// lines may count as one. Along a run they follow each other, and the matrix is I (x) H. Across
/// the runs their terms take turns, the matrix is H (x) I, and their number is 1, 2, 4 or 8.
struct Factor {
  uint32_t radix;   ///< the size of H
  uint32_t joined;  ///< the size of I
  uint32_t step;    ///< in runs, from one term of a line to the next; 0 for lines along the runs

  uint32_t width() const { return radix * joined; }
};

struct FactorPlan {
  static constexpr uint32_t most_factors = 4;

  /// Before and after the runs of a buffer. Unaligned reads reach that far.
  static constexpr uint32_t margin_bytes = 32;

  /// Lines along the runs come in whole bundles, where there is more than one.
  uint32_t table_runs() const {
    return factors[0].step == 0 && runs > bundle_lines ? round_up(runs, bundle_lines) : runs;
  }
  uint32_t buffer_bytes() const { return table_runs() * pitch + 2 * margin_bytes; }
  uint32_t shared_bytes() const { return 2 * buffer_bytes(); }

  bool unbroken = false;  ///< the runs follow each other in global memory, and move as one
  uint32_t runs = 0;
  uint32_t run = 0;    ///< in bytes
  uint32_t pitch = 0;  ///< in bytes
  uint32_t threads = 0;
  uint32_t count = 0;
  Factor factors[most_factors] = {};
};

}  // namespace binomseq::gpu
