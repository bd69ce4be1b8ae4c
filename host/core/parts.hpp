#pragma once

#include <algorithm>

#include "kernels/common/terms.hpp"

namespace binomseq {

/// Cuts rows of one length into parts of about some size, in the order in which they lie in a file:
/// several whole rows, or a stretch of one that begins on a byte.
class Parts {
 public:
  struct Part {
    uint64_t row;
    uint64_t rows;
    uint64_t first;
    uint64_t terms;
  };

  Parts(uint64_t rows, uint64_t length, TermType type, size_t bytes)
      : rows_(rows),
        length_(length),
        terms_each_(std::clamp<uint64_t>(length, 1, terms_in(type, bytes))) {
    constexpr size_t row_overhead = 64;  // what is kept about a row beside its terms
    rows_each_ = length > terms_each_
                     ? 1
                     : std::max<uint64_t>(bytes / (bytes_of(type, length) + row_overhead), 1);
    across_ = std::max<uint64_t>(divide_up(length, terms_each_), 1);
  }

  /// More than could ever be done counts as the largest number.
  uint64_t count() const {
    uint64_t parts = 0;
    return __builtin_mul_overflow(divide_up(rows_, rows_each_), across_, &parts) ? UINT64_MAX
                                                                                 : parts;
  }

  /// No part is larger than the first.
  Part operator[](uint64_t index) const {
    const uint64_t row = index / across_ * rows_each_;
    const uint64_t first = index % across_ * terms_each_;
    return {row, std::min(rows_each_, rows_ - row), first, std::min(terms_each_, length_ - first)};
  }

 private:
  uint64_t rows_;
  uint64_t length_;
  uint64_t terms_each_;
  uint64_t rows_each_;
  uint64_t across_;
};

}  // namespace binomseq
