// What a word of a text is: a number, a name, or something that only looks like either.
#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

namespace binomseq::io {

inline constexpr auto npos = std::string_view::npos;

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// All that is not ASCII counts as a letter.
inline bool is_letter(char c) {
  return (c & 0x80) != 0 || c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z');
}

inline bool all_digits(std::string_view word) {
  return !word.empty() && std::ranges::all_of(word, is_digit);
}

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> list) {
  return std::ranges::find(list, word) != list.end();
}

std::string lower_case(std::string_view word);
std::string_view trimmed(std::string_view text);

/// The length of a space that is not ASCII at the front, a stray byte-order mark included, or 0.
std::size_t wide_space(std::string_view text);

/// With all such spaces as plain ones.
std::string with_plain_spaces(std::string_view text);

enum class Flaw : std::uint8_t { none, no_number, fraction, leading_zero, rounded, thousands };

struct Number {
  Flaw flaw = Flaw::none;
  std::size_t flaw_at = 0;    ///< the byte of the word where it shows
  std::uint32_t residue = 0;  ///< mod p
  bool in_range = true;       ///< it is its own residue
};

/// Reads 12, -1, +1, 1.0, 1,0, 1.000e+00 and True, exactly, at any size.
Number read_number(std::string_view word, std::uint32_t prime);

/// Whether a word is written as a number, whole or not.
bool is_number(std::string_view word);

/// Whether it stands where a number was meant: digits with O or l among them, or NaN and its kin.
bool is_malformed_number(std::string_view word);

/// Whether the text begins with a '#' that is neither a spreadsheet's error, such as #N/A, nor a
/// header's first cell.
bool starts_comment(std::string_view text);

/// Whether it can name a row or a column.
bool is_name(std::string_view word);

/// The length of a prompt or name in front of a line's data, as in "sage: s = " or "Out[1]= ".
std::size_t label_length(std::string_view line);

}  // namespace binomseq::io
