// The degree of rows of coefficients, for any p: the greatest base-p digit sum of a position whose
// coefficient is not zero, or -1. It reads its input at most once, and is bound by the cache.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// Consecutive rows, or a part of one row. Sizes count elements.
struct CoefficientRows {
  uint32_t prime;
  TermType type;
  const void* data;
  size_t rows;
  size_t elements;
  uint64_t first = 0;  ///< where in their rows they begin
};

void find_degrees(const CoefficientRows& rows, int64_t* out);

}  // namespace binomseq::cpu
