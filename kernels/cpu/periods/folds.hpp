// The folds of kernels/common/folds.hpp, on one thread.
#pragma once

#include "kernels/common/folds.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

/// `out` may be `in`.
struct Folds {
  /// The same job on the shorter rows that so many top folds leave, in `out`.
  Folds parts(uint32_t folds) const {
    return {rows.parts(folds), rows.direction == Direction::compose ? in : out, out, bytes};
  }

  /// The job of the top folds. They are the first to decompose, and the last to compose.
  Folds top() const { return {rows, rows.direction == Direction::compose ? out : in, out, bytes}; }

  BinaryPeriods rows;
  const uint8_t* in;
  uint8_t* out;
  size_t bytes;
};

/// All folds of the rows. For a large m, the work space is up to 2 m bytes.
void fold_rows(const Folds& job, Scratch& scratch);

/// One to three top folds, which cut each row into parts of whole bytes. It takes the bytes from
/// `first` to `end` of each part: at least 64 of them, from a multiple of 64 on.
void fold_columns(const Folds& job, uint32_t folds, size_t first, size_t end);

}  // namespace binomseq::cpu
