// What a word of a text is: a number, a name, or something that only looks like either.
#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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

/// -1 for what is no hexadecimal digit.
inline int hex_value(char c) {
  if (is_digit(c)) return c - '0';
  return (c | 32) >= 'a' && (c | 32) <= 'f' ? (c | 32) - 'a' + 10 : -1;
}

inline bool all_hex_digits(std::string_view word) {
  return !word.empty() && std::ranges::all_of(word, [](char c) { return hex_value(c) >= 0; });
}

/// As in 0x2f.
inline bool is_hexadecimal(std::string_view word) {
  return (word.starts_with("0x") || word.starts_with("0X")) && all_hex_digits(word.substr(2));
}

inline bool is_opener(char c) { return c == '[' || c == '(' || c == '{'; }
inline bool is_closer(char c) { return c == ']' || c == ')' || c == '}'; }

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> list) {
  return std::ranges::find(list, word) != list.end();
}

inline bool is_line_end(char c) { return c == '\n' || c == '\r'; }

std::size_t line_length(std::string_view text);

/// 2, 1, or 0 if the text does not begin with a line end.
std::size_t line_end_length(std::string_view text);
std::size_t line_ends_in(std::string_view text);

/// As "-----" under a header.
inline bool is_rule(std::string_view line) { return line.find_first_not_of("-=+|: \t") == npos; }

bool is_date_or_time(std::string_view word);

/// The place of the first character from `at` on that is no space or tab, or else the size.
inline std::size_t after_spaces(std::string_view text, std::size_t at = 0) {
  return std::min(text.find_first_not_of(" \t", at), text.size());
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
  std::size_t flaw_at = 0;                 ///< the byte of the word where it shows
  std::uint32_t residue = 0;               ///< mod p
  bool in_range = true;                    ///< it is its own residue
  std::optional<std::uint64_t> value = 0;  ///< if it is in 0 .. 2^64 - 1
};

/// Reads 12, -1, +1, 1.0, 1,0, 1.000e+00, 0x0c and True, exactly, at any size.
Number read_number(std::string_view word, std::uint32_t prime);

/// The value of a word that is only digits of the base, and no more than `most` of them.
std::optional<std::uint64_t> count_in(std::string_view word, std::size_t most = 18, int base = 10);

/// Whether a word is written as a number, whole or not.
bool is_number(std::string_view word);

/// Whether it stands where a number was meant: digits with O or l among them, or NaN and its kin.
bool is_malformed_number(std::string_view word);

/// Whether the text begins with a '#' that is neither a spreadsheet's error, such as #N/A, nor a
/// header's first cell.
bool starts_comment(std::string_view text);

/// Whether it can name a row or a column.
bool is_name(std::string_view word);

/// What stands between spaces, separators, brackets and quotes.
std::vector<std::string_view> words_of(std::string_view text);

/// Whether a word can be several terms, with a digit for each.
bool is_digit_run(std::string_view word, std::uint32_t prime);

/// 0 for +1 and 1 for -1, however they are spelt.
std::optional<std::uint32_t> term_of_sign(std::string_view word);

struct BareSign {
  std::uint32_t term;
  std::size_t length;
};

/// A + or a - at the front, with no number behind it.
std::optional<BareSign> bare_sign_at(std::string_view text);

/// Whether the text is only such signs, as "+--+" and "+ - -" are.
bool is_sign_run(std::string_view text);

}  // namespace binomseq::io
