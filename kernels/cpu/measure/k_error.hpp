// The k-error linear complexity for p = 2 and 3 and fewer than 255 errors, with a byte for each
// cost. host/algebra/k_error/columns.cpp explains the method. Bound by arithmetic.
#pragma once

#include "kernels/common/terms.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

/// A cost stops growing at 255, which must be more than the errors that are allowed.
inline constexpr uint64_t most_byte_errors = 254;

struct ErrorRows {
  uint32_t prime;
  uint8_t errors;
  const uint8_t* terms;  ///< rows without gaps, all below p
  size_t rows;
  size_t length;  ///< a power of p
};

void find_error_complexities(const ErrorRows& job, uint64_t* out, Scratch& scratch);

}  // namespace binomseq::cpu
