// A first line that gives the size of what follows, as programming contests and some libraries
// write.
#pragma once

#include "host/io/text/line_classifier.hpp"

namespace binomseq::io {

/// Whether the tokenizer's line is the number of terms, of rows, or both. Throws InputError if it
/// is that, and could be a row as well.
bool is_size_line(const SplitLine& line, const std::vector<SplitLine>& below, Tokenizer& tokens,
                  const ReadOptions& options);

}  // namespace binomseq::io
