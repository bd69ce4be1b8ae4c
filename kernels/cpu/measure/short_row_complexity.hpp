// The linear complexity of short rows for p = 2 and 3, in one read and with a row to a lane. Bound
// by memory.
#pragma once

#include "kernels/common/terms.hpp"
#include "kernels/cpu/tuning.hpp"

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
  /// How many rows at the front have a result. The others are too few for a vector.
  size_t rows = 0;
  /// Whether all their terms are below p.
  bool in_range = true;
  /// If false, a result of 0 may only mean that the row's last coefficients are zero, and the
  /// caller must measure those rows another way. All other results are final.
  bool zeros_are_final = true;
};

inline constexpr size_t longest_halved_row_bytes = 128;

inline bool has_whole_lanes(uint32_t prime, TermType type, size_t length) {
  return type == TermType::bit ? length <= 8 * longest_halved_row_bytes : prime == 3 && length == 9;
}

inline bool has_summed_lanes(uint32_t prime, TermType type, size_t length) {
  if (type == TermType::bit) return length >= 64 && length <= 8 * tuning::longest_short_row_bytes;
  return prime == 3 && length >= 27 && length <= 243;
}

/// All results are final.
ShortRowResults whole_lane_complexities(const ShortRows& job, uint64_t* out);

/// A row's last 64 (or 9) coefficients are the transform of the sum of its blocks of that length.
/// Each lane takes one row's sum, transforms it, and finds its last coefficient that is not zero.
/// If the whole sum is zero, the row gets the result 0.
ShortRowResults summed_lane_complexities(const ShortRows& job, uint64_t* out);

}  // namespace binomseq::cpu
