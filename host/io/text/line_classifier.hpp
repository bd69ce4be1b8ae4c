// A look at a whole line before it is read, to tell titles and headers from data.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/io/text/tokenizer.hpp"

namespace binomseq::io {

using Cells = std::vector<std::string>;

/// The length of the first cell, up to its delimiter, a comment or the end of the line.
size_t cell_length(std::string_view text, char delimiter);

/// Where the last word of a cell begins.
inline size_t last_word_at(std::string_view cell) {
  return cell.find_last_of(" \t", cell.find_last_not_of(" \t")) + 1;
}

/// A line split into cells. In "first;0;1" the cells are first, 0 and 1, and the values 0 and 1.
struct SplitLine {
  explicit SplitLine(std::string_view text = "");

  bool is_named() const { return has_label || values.size() < cells.size(); }
  bool is_setting() const;

  std::string line;
  size_t start;  ///< of what follows a label or a sentence
  char delimiter;
  bool has_label;
  bool is_sentence;  ///< words lead up to a list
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

/// The most terms that stand next to each other in a line, whatever is around them.
size_t terms_in_line(const SplitLine& line, const ReadOptions& options);

/// Whether a line holds as many terms as the row `sample`, or more than a title would.
bool may_be_row(const SplitLine& line, const SplitLine& sample, const ReadOptions& options);

/// Whether a line that begins with a name is a row like `sample`, and no title such as "Run 12".
bool is_named_row(const SplitLine& row, const SplitLine& sample, uint32_t prime);

}  // namespace binomseq::io
