// The first lines of a text, cut into cells. All that is decided about a text is decided from them.
#pragma once

#include <span>

#include "host/io/parser.hpp"
#include "host/io/text/cells.hpp"
#include "host/io/text/line_start.hpp"
#include "host/io/text/term_reader.hpp"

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
  size_t terms = 0;   ///< the most that stand next to each other, whatever is around them
};

using Lines = std::span<const Line>;

inline Lines first_of(Lines lines, size_t most) {
  return lines.first(std::min(lines.size(), most));
}

/// The most digits or terms that are taken for a setting, as in "Length: 1048576".
inline constexpr size_t widest_setting = 12;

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

  bool is_term(std::string_view word) const { return io::is_term(word, options); }
  bool is_run(std::string_view word) const { return is_digit_run(word, options.field.prime()); }
  bool may_be_terms(std::string_view word) const {
    return may_be_term(word, options) || is_run(word);
  }

  const ReadOptions& options;
  std::string name;
  std::string_view text;
  bool is_whole;                    ///< the input has no more
  std::vector<Line> lines = {};     ///< those that hold anything
  std::vector<Line> comments = {};  ///< the first that begin with #
};

/// Takes nothing from the source, and is good until that is read.
Sample sample_of(Source& source, const ReadOptions& options);

/// Whether a line is mostly not digits, and shows no sign of being mistyped data.
bool is_title(std::string_view line);

}  // namespace binomseq::io
