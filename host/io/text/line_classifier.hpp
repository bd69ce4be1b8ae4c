// A look at a whole line before it is read, to tell titles and headers from data.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/io/text/tokenizer.hpp"

namespace binomseq::io {

using Cells = std::vector<std::string>;

/// A line split into cells. In "first;0;1" the cells are first, 0 and 1, and the values 0 and 1.
struct SplitLine {
  explicit SplitLine(std::string_view text = "");

  bool is_named() const { return has_label || values.size() < cells.size(); }

  std::string line;
  char delimiter;
  bool has_label;
  bool is_list;
  Cells cells;
  Cells values;  ///< the cells after a name or a label
};

/// The next few lines that are no comments and not blank, as far as they can be seen.
std::vector<SplitLine> lines_below(Tokenizer& tokens);

/// If the cells are one stem and consecutive numbers from 0 or 1, the stem.
std::optional<std::string> numbered_stem(std::span<const std::string> cells);

/// Whether a line is mostly not digits, and shows no sign of being mistyped data.
bool is_title(std::string_view line);

/// Whether a line that begins with a name is a row like `sample`, and no title such as "Run 12".
bool is_named_row(const SplitLine& row, const SplitLine& sample, uint32_t prime);

}  // namespace binomseq::io
