// The linear complexity of short rows for p = 2 and 3, in one trip through them. Bound by memory.
//
// A row's last few coefficients are the transform of the sum of its blocks of that length. Those
// sums are gathered a row to a lane, so that all the rest is the same for a whole vector of rows.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// Consecutive rows of `elements` each.
struct ShortRows {
  uint32_t prime;
  TermType type;
  const void* in;
  size_t rows;
  size_t elements;
  bool streaming;  ///< write past the cache
};

struct ShortRowResults {
  size_t rows = 0;       ///< the first so many have a result; none if the rows are of another kind
  bool in_range = true;  ///< of their terms
  bool zeros_are_final =
      true;  ///< or else a result of 0 only says that the last coefficients are zero
};

ShortRowResults short_row_complexities(const ShortRows& job, uint64_t* out);

}  // namespace binomseq::cpu
