// The first lines of a text, cut into cells. All that is decided about a text is decided from them.
#pragma once

#include <span>

#include "host/io/parser.hpp"
#include "host/io/text/cells.hpp"
#include "host/io/text/line_start.hpp"

namespace binomseq::io {

/// In "run A;0;1" the cells are run A, 0 and 1, and the values 0 and 1. In "s = 0 1" the label is
/// no cell, so both are 0 and 1.
struct Line {
  Line(std::string_view line, uint64_t line_number);

  bool has_label() const { return start.length != 0; }
  bool is_named() const { return has_label() || values != cells; }
  size_t width() const { return cells.size() + unseen; }

  uint64_t number;
  std::string_view whole;
  std::string text;  ///< with plain spaces; of a long line, only both ends
  LineStart start;
  char separator;
  Cells cells;
  Cells values;
  size_t unseen = 0;  ///< the cells between the two ends
};

using Lines = std::span<const Line>;

struct Sample {
  /// Throws InputError, at the start of a line.
  template <class... Values>
  [[noreturn]] void fail(const Line& at, fmt::format_string<Values...> why,
                         Values&&... values) const {
    fail_at(Place{at.number, 1}.in(name), why, std::forward<Values>(values)...);
  }

  /// A note on a line, with its place.
  std::string remark(const Line& line, const std::string& note) const {
    return Place{line.number, 1}.in(name) + ": " + note;
  }

  std::string name;
  std::string_view text;
  bool is_whole;                    ///< the input has no more
  std::vector<Line> lines = {};     ///< those that hold anything
  std::vector<Line> comments = {};  ///< the first that begin with #
};

/// Takes nothing from the source, and is good until that is read.
Sample sample_of(Source& source);

/// Whether a line is mostly not digits, and shows no sign of being mistyped data.
bool is_title(std::string_view line);

}  // namespace binomseq::io
