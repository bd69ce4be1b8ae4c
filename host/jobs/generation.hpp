#pragma once

#include "host/jobs/context.hpp"

namespace binomseq::cli {

/// The rows that `generate` is asked for. Any part of them can be made by itself.
class GeneratedRows {
 public:
  explicit GeneratedRows(Job& job);

  uint64_t rows() const { return indices_ ? indices_->size() : 1; }
  uint64_t length() const { return length_; }

  void fill(uint64_t first_row, uint64_t first_term, View out) const;

 private:
  Job& job_;
  std::optional<IndexList> indices_;
  Combination formula_;
  Index start_;
  GenerateMethod method_;
  uint64_t length_;
};

}  // namespace binomseq::cli
