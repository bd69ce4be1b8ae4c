// Reads decimal numbers that stand between separators. This is the parser's fast path: it stops at
// anything else, and leaves that to the caller. Bound by a few scalar instructions for each number.
#pragma once

#include <string_view>

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// Numbers below p, without a sign or a leading zero. Each has the separator right behind it, and
/// then any spaces.
struct NumberSyntax {
  uint32_t prime;
  TermType type;  ///< not packed
  char separator;
};

/// So many bytes at the end of a text are never read as numbers, as they are loaded in blocks.
inline constexpr size_t number_text_margin = 80;

/// The terms that the output needs room for.
inline size_t most_numbers_in(std::string_view text) { return text.size() / 2 + 16; }

struct NumbersRead {
  size_t count;  ///< of numbers, or of lines
  size_t bytes;
};

/// Reads numbers from the front, but for the last that it finds: that may be the "1" of "1.5".
NumbersRead read_numbers(const NumberSyntax& syntax, std::string_view text, void* terms);

/// Lines of numbers that all look alike, as "[3, 14, 15],\n" does with "[" and "],\n".
struct NumberLines {
  NumberSyntax syntax;
  size_t length;
  std::string_view before;
  std::string_view after;  ///< with the line's end
};

NumbersRead read_number_lines(const NumberLines& lines, std::string_view text, void* terms);

}  // namespace binomseq::cpu
