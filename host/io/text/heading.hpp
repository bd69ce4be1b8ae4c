// What stands above the data: titles and a header. No other line is ever skipped.
#pragma once

#include "host/io/text/table_columns.hpp"

namespace binomseq::io {

struct Heading {
  TableColumns columns;
  /// The first row is 0,1,2,...: terms if it is the only one, and otherwise in doubt.
  bool may_be_numbers = false;
};

/// Leaves the tokenizer at the first line of data, and reports what it skipped.
Heading skip_heading(Tokenizer& tokens, const ReadOptions& options);

/// For formats that have no header: skips the lines for which `skips` holds.
void skip_titles(Tokenizer& tokens, const ReadOptions& options,
                 const std::function<bool(std::string_view)>& skips);

}  // namespace binomseq::io
