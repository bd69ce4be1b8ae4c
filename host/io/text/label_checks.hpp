// What the labels of a table's lines say about the order and the kind of their values.
#pragma once

#include "host/io/text/tokenizer.hpp"

namespace binomseq::io {

class LabelChecks {
 public:
  explicit LabelChecks(uint32_t prime) : prime_(prime) {}

  /// Throws InputError for a summary such as "Total: 2" below lines without a label, and for single
  /// terms whose subscripts do not count up, as in "s[0] = 1" above "s[4] = 1".
  void check(std::string_view label, std::string_view rest, bool in_column,
             const Tokenizer& tokens);

 private:
  uint32_t prime_;
  bool has_bare_line_ = false;
  std::string next_label_;  // up to its closing bracket
};

}  // namespace binomseq::io
