// The degree of Boolean functions from their packed truth tables, in one read. It is bound by the
// vector unit, and on short rows by the results, which outweigh the input.
#pragma once

#include "kernels/common/terms.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

/// Consecutive rows of a power of two bytes.
struct PackedRows {
  const void* in;
  size_t rows;
  size_t bytes;
  bool streaming;  ///< write the results past the cache
};

/// Returns how many of the first rows it has done. It leaves a few, or all if they are too long for
/// one pass.
size_t find_packed_degrees(const PackedRows& rows, int64_t* out, Scratch& scratch);

}  // namespace binomseq::cpu
