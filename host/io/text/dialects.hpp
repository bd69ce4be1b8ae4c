// How other programs print sequences, as tables of words and marks. A further dialect is a few more
// entries in dialects.cpp.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace binomseq::io {

/// What a name in front of a bracket makes of it.
enum class Call : std::uint8_t {
  unknown,
  list,     ///< array([0, 1]), c(0, 1), Vector(2, [0, 1])
  term,     ///< np.int64(1), or Bool[0, 1] for a list of such
  residue,  ///< Mod(1, 3)
  field,    ///< GF(3), GF([0, 1], order=3)
  root,     ///< GAP's Z(3), the least primitive root
  zero,     ///< GAP's 0*Z(3)
};

Call call_named(std::string_view name);

/// What the name in `name=value` or `"name": value` says of its value.
enum class Key : std::uint8_t {
  other,
  modulus,
  label,   ///< a name or a size, even if it looks like terms
  axis,    ///< a list that holds no terms
  shape,   ///< the sizes of the list that follows
  layout,  ///< the terms are in another order than they are printed in
};

Key key_named(std::string_view name);

/// Another way to write a mark of a list: LaTeX's `&` is a comma.
struct Spelling {
  std::size_t length;
  char mark;  ///< a space if it means nothing
};

std::optional<Spelling> spelling_at(std::string_view text);

/// What stands in front of a line's terms, and what kind of line it is.
struct LineStart {
  enum Kind : std::uint8_t { cells, list, markup, begins_row, continues_row };

  Kind kind = cells;
  std::size_t length = 0;
  std::optional<std::uint64_t> terms_before = {};  ///< in the row, if a mark counts them
  bool is_sentence = false;                        ///< words lead up to the list
};

/// What some programs print at the start of each line.
LineStart mark_of(std::string_view line);

/// Why a line shows a print that cannot be read safely, and what to do instead.
std::optional<std::string> foreign_print(std::string_view line);

}  // namespace binomseq::io
