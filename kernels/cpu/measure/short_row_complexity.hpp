// The linear complexity of short rows for p = 2 and 3, in one read and with a row to a lane. Bound
// by memory.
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
  /// How many rows at the front have a result. It is 0 for sizes that this kernel does not serve.
  size_t rows = 0;
  /// Whether all their terms are below p.
  bool in_range = true;
  /// If false, a result of 0 may only mean that the row's last coefficients are zero, and the
  /// caller must measure those rows another way. All other results are final.
  bool zeros_are_final = true;
};

inline constexpr size_t longest_halved_row_bytes = 128;

/// For packed rows of up to that many bytes, and rows of 9 terms for p = 3. All results are final.
ShortRowResults shortest_row_complexities(const ShortRows& job, uint64_t* out);

/// For packed rows of 64 to 8192 terms, and rows of 27 to 243 terms for p = 3.
///
/// A row's last 64 (or 9) coefficients are the transform of the sum of its blocks of that length.
/// Each lane takes one row's sum, transforms it, and finds its last coefficient that is not zero.
/// If the whole sum is zero, the row gets the result 0.
ShortRowResults short_row_complexities(const ShortRows& job, uint64_t* out);

}  // namespace binomseq::cpu
