// How a line of a table is cut into cells. This is syntax: it is the same for every layout.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace binomseq::io {

using Cells = std::vector<std::string>;

/// A bar if the line begins with one, as Markdown's do; else a semicolon, a tab, a comma or a
/// space, in that order.
char separator_of(std::string_view line);

/// Up to the separator, a comment or the end of the line. A cell that begins with a quote may hold
/// all of those.
std::size_t cell_length(std::string_view text, char separator);

/// Up to the first line end that is not inside a cell's quotes.
std::size_t record_length(std::string_view text);

/// Without their quotes and spaces, and without the empty ones at the end.
Cells cells_of(std::string_view line, char separator);

/// Where the last word of a cell begins.
inline std::size_t last_word_at(std::string_view cell) {
  return cell.find_last_of(" \t", cell.find_last_not_of(" \t")) + 1;
}

}  // namespace binomseq::io
