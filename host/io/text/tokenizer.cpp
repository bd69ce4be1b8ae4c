#include "host/io/text/tokenizer.hpp"

#include <fmt/core.h>

#include <array>

#include "host/core/message.hpp"
#include "host/io/formats/binary_values.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

constexpr std::string_view marks = ",;[](){}=:|~'\t";

constexpr std::array<bool, 256> ends_word = [] {
  std::array<bool, 256> table{};
  for (const char c : marks) table[c] = c != '\'';
  for (const char c : std::string_view(" \r\n\v\f\x1a#\"\\")) table[c] = true;
  return table;
}();

bool is_line_end(char c) { return c == '\n' || c == '\r'; }

size_t line_length(std::string_view text) {
  return std::ranges::find_if(text, is_line_end) - text.begin();
}

size_t line_end_length(std::string_view text) {
  if (text.starts_with("\r\n")) return 2;
  return !text.empty() && is_line_end(text[0]) ? 1 : 0;
}

std::string text_of(Flaw flaw, const std::string& word, uint32_t prime) {
  if (flaw == Flaw::fraction) return word + " is not a whole number";
  if (flaw == Flaw::rounded)
    return word + " may have been rounded: it has fewer digits than its exponent needs";
  if (flaw == Flaw::thousands) return word + " may have a decimal comma or one between thousands";
  if (flaw == Flaw::no_number) return word + " is not a number";
  return fmt::format("{} has a leading zero, so it looks like digits run together\n{}", word,
                     !has_digit_terms(prime)
                         ? "for p above 7, separate the terms"
                         : "digits may run together only outside of brackets, without commas "
                           "and without --reduce");
}

}  // namespace

char delimiter_of(std::string_view line) {
  bool comma = false;
  bool tab = false;
  bool quoted = false;
  line = line.substr(0, line.find_last_not_of(" \t") + 1);
  const size_t indent = line.find_first_not_of(" \t");
  for (size_t i = 0; i < line.size() && (quoted || !starts_comment(line.substr(i))); ++i) {
    quoted ^= line[i] == '"';
    if (quoted) continue;
    if (line[i] == ';' && i + 1 < line.size()) return ';';
    comma |= line[i] == ',';
    tab |= line[i] == '\t' && i > indent && line[i - 1] != ',' && line[i + 1] != ',' &&
           line[i + 1] != '#';
  }
  if (tab) return '\t';
  return comma ? ',' : ' ';
}

void Tokenizer::skip_spaces(bool tabs) {
  for (;;) {
    const std::string_view text = source_.peek(3);
    if (text.empty()) return;
    const char c = text[0];
    if (c == ' ' || (tabs && c == '\t') || c == '\v' || c == '\f' || c == '\x1a') {
      source_.skip(1);
    } else if (c == '\\' && line_end_length(text.substr(1)) != 0) {
      skip_lines(1, 1 + line_end_length(text.substr(1)));
    } else if ((c & 0x80) != 0 && wide_space(text) != 0) {
      skip(wide_space(text));
    } else {
      return;
    }
  }
}

char Tokenizer::upcoming() {
  skip_spaces(true);
  const std::string_view text = source_.peek(8);
  if (text.empty()) return Token::end;
  if (text[0] == '\0') return '?';
  return starts_comment(text) || is_line_end(text[0]) ? Token::line_end : text[0];
}

Token Tokenizer::next() {
  skip_spaces(delimiter_ != '\t');
  const std::string_view text = source_.peek(8);
  const Place start = place();
  if (text.empty()) return {Token::end, "", start};
  const char c = text[0];
  if (is_digit(c)) return word();
  if (is_line_end(c) || starts_comment(text)) {
    skip_line();
    return {Token::line_end, "", start};
  }
  if (c == '"' || c == '\'') {
    if (const auto token = quoted()) return *token;
  }
  const size_t mark = marks.find(c);
  if (mark == npos) return word();
  source_.skip(1);
  return {c, marks.substr(mark, 1), start};
}

/// A quote that the line does not close is an ordinary character.
std::optional<Token> Tokenizer::quoted() {
  const std::string_view text = source_.peek(longest_word).substr(0, longest_word);
  for (size_t at = 1; at < text.size() && !is_line_end(text[at]); ++at) {
    if (text[at] != text[0]) continue;
    if (at + 1 < text.size() && text[at + 1] == text[0] && at > 1) {
      ++at;
      continue;
    }
    const Token token{Token::word, trimmed(text.substr(1, at - 1)), {line_, place().column + 1}};
    skip(at + 1);
    return token;
  }
  return std::nullopt;
}

Token Tokenizer::word() {
  const Place start = place();
  const bool decimal_comma = delimiter_ == ';' || delimiter_ == '\t';
  joined_.clear();
  for (;;) {
    const std::string_view text = source_.peek(longest_word + 4);
    size_t size = 1;
    for (; size < text.size() && size <= longest_word; ++size) {
      const auto c = static_cast<uint8_t>(text[size]);
      if (ends_word[c] ? c != ',' || !decimal_comma
                       : c >= 0x80 && wide_space(text.substr(size)) != 0)
        break;
    }
    if (joined_.size() + size > longest_word)
      fail(start, fmt::format("a word is longer than {} bytes", longest_word));
    skip(size);
    // Mathematica breaks lines with a backslash, inside numbers too.
    const std::string_view rest = text.substr(size);
    const size_t gap = rest.starts_with('\\') ? line_end_length(rest.substr(1)) : 0;
    const bool goes_on = gap != 0 && rest.size() > gap + 1 && is_digit(rest[gap + 1]);
    if (!goes_on && joined_.empty()) return {Token::word, text.substr(0, size), start};
    joined_ += text.substr(0, size);
    if (!goes_on) return {Token::word, joined_, start};
    skip_lines(1, 1 + gap);
  }
}

std::string_view Tokenizer::line() {
  std::string_view text = source_.peek(1);
  size_t length = line_length(text.substr(0, Source::look_ahead));
  if (length == text.size()) {
    text = source_.peek(Source::look_ahead).substr(0, Source::look_ahead);
    length = line_length(text);
  }
  return text.substr(0, length);
}

std::string_view Tokenizer::following_lines() {
  const std::string_view text = source_.peek(Source::look_ahead).substr(0, Source::look_ahead);
  return text.substr(line_length(text));
}

void Tokenizer::skip_line() {
  for (std::string_view text = source_.peek(1); !text.empty(); text = source_.peek(1)) {
    const size_t length = line_length(text);
    source_.skip(length);
    if (length < text.size()) return skip_lines(1, line_end_length(source_.peek(2)));
  }
}

void Tokenizer::skip(size_t bytes) {
  for (const char c : source_.peek(0).substr(0, bytes)) line_start_ += (c & 0xC0) == 0x80 ? 1 : 0;
  source_.skip(bytes);
}

void Tokenizer::skip_lines(size_t lines, size_t bytes) {
  source_.skip(bytes);
  line_ += lines;
  line_start_ = source_.position();
}

void Tokenizer::fail(Place place, const std::string& why) const {
  throw InputError(place.in(source_.name()) + ": " + why);
}

void Tokenizer::fail_unexpected(const Token& token) const {
  if (token.kind == Token::end) fail(token.place, "the input ends too early");
  fail(token.place, token.kind == Token::line_end ? "the line ends too early"
                                                  : "unexpected " + quote(token.text));
}

void Tokenizer::require_modulus(Place place, std::string_view modulus, uint32_t prime) const {
  if (modulus == std::to_string(prime)) return;
  fail(place, fmt::format("the input is mod {}, but p is {}", printable(modulus, 40), prime));
}

uint32_t Tokenizer::term(const Token& token, const ReadOptions& options) const {
  if (token.kind != Token::word) fail_unexpected(token);
  const uint32_t prime = options.field.prime();
  const Number number = read_number(token.text, prime);
  if (number.flaw == Flaw::none && (number.in_range || options.reduce)) return number.residue;
  if (number.flaw == Flaw::none)
    fail(token.place, out_of_range_text(printable(token.text, 40), prime));
  for (const std::string_view cut : {"...", "\u2026", "<<"}) {
    if (token.text.find(cut) == npos) continue;
    fail(token.place,
         "this print was cut short with '...', so terms are missing\nsave the whole array instead");
  }
  fail({token.place.line, token.place.column + number.flaw_at},
       text_of(number.flaw, quote(token.text), prime));
}

}  // namespace binomseq::io
