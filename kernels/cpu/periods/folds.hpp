// The folds of kernels/common/folds.hpp, on one thread.
#pragma once

#include "kernels/common/folds.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

/// `out` may be `in`.
struct Folds {
  /// Calls top(job) for so many top folds, and rest(job) for the parts that they leave. The top
  /// folds are the first to decompose, and the last to compose.
  template <class Top, class Rest>
  void split(uint32_t folds, const Top& top, const Rest& rest) const {
    if (rows.direction == Direction::compose) {
      rest(Folds{rows.parts(folds), in, out, bytes});
      top(Folds{rows, out, out, bytes});
    } else {
      top(*this);
      rest(Folds{rows.parts(folds), out, out, bytes});
    }
  }

  BinaryPeriods rows;
  const uint8_t* in;
  uint8_t* out;
  size_t bytes;
};

/// All folds of the rows. For a large m, the work space is up to 2 m bytes.
void fold_rows(const Folds& job, Scratch& scratch);

/// One to three top folds, which cut each row into parts of whole bytes. It takes the bytes from
/// `first` to `end` of each part: at least 64 of them, from a multiple of 64 on.
void fold_top(const Folds& job, uint32_t folds, size_t first, size_t end);

}  // namespace binomseq::cpu
