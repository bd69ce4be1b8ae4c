#include "host/io/text/tokenizer.hpp"

#include <array>

#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

constexpr std::string_view marks = ",;[](){}=:|~'\t";

constexpr std::array<bool, 256> ends_word = [] {
  std::array<bool, 256> table{};
  for (const char c : marks) table[c] = c != '\'';
  for (const char c : std::string_view(" \r\n\v\f\x1a#&$%\"\\")) table[c] = true;
  return table;
}();

}  // namespace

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
    } else if (!in_list_ || !skip_list_markup(c)) {
      return;
    }
  }
}

bool Tokenizer::skip_list_markup(char first) {
  if (first == '/' && source_.peek(2).starts_with("/*")) {
    skip_block_comment();
    return true;
  }
  const auto spelt = spelling(first);
  if (!spelt || spelt->mark != ' ') return false;
  skip(spelt->length);
  return true;
}

void Tokenizer::skip_block_comment() {
  const Place start = place();
  source_.skip(2);
  for (auto text = source_.peek(2); !text.starts_with("*/"); text = source_.peek(2)) {
    if (text.empty()) fail(start, "this comment is never closed");
    is_line_end(text[0]) ? skip_lines(1, line_end_length(text)) : skip(1);
  }
  source_.skip(2);
}

bool Tokenizer::ends_line(std::string_view text) const {
  return is_line_end(text[0]) || starts_comment(text) ||
         (in_list_ && (text[0] == '%' || text.starts_with("//")));
}

std::optional<Spelling> Tokenizer::spelling(char first) {
  if (!in_list_ || !(first == '\\' || first == '&' || first == '$' || first == '['))
    return std::nullopt;
  const std::string_view text = source_.peek(first == '\\' ? longest_word : 8);
  return first == '[' && (text.size() < 2 || !is_letter(text[1])) ? std::nullopt
                                                                  : spelling_at(text);
}

char Tokenizer::upcoming() {
  skip_spaces(true);
  const std::string_view text = source_.peek(8);
  if (text.empty()) return Token::end;
  if (text[0] == '\0') return '?';
  const char c = text[0];
  if (ends_line(text)) return Token::line_end;
  return spelling(c).value_or(Spelling{1, c}).mark;
}

Token Tokenizer::next() {
  skip_spaces(separator_ != '\t');
  const std::string_view text = source_.peek(8);
  const Place start = place();
  if (text.empty()) return {Token::end, "", start};
  const char c = text[0];
  if (is_digit(c)) return word();
  if (ends_line(text)) {
    skip_line();
    return {Token::line_end, "", start};
  }
  if (c == '"' || c == '\'') {
    if (const auto token = quoted()) return *token;
  }
  const auto [length, spelt] = spelling(c).value_or(Spelling{1, c});
  const size_t mark = marks.find(spelt);
  if (mark == npos) return word();
  source_.skip(length);
  return {spelt, marks.substr(mark, 1), start};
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
    const Token token{
        Token::word, trimmed(text.substr(1, at - 1)), {line_, place().column + 1}, true};
    skip(at + 1);
    return token;
  }
  return std::nullopt;
}

Token Tokenizer::word() {
  const Place start = place();
  const bool decimal_comma = separator_ == ';' || separator_ == '\t';
  joined_.clear();
  for (;;) {
    const std::string_view text = source_.peek(longest_word + 4);
    size_t size = 1;
    for (; size < text.size() && size <= longest_word; ++size) {
      const auto c = static_cast<uint8_t>(text[size]);
      if (ends_word[c] ? c != ',' || !decimal_comma
                       : c >= 0x80 && wide_space(text.substr(size)) != 0)
        break;
      if (c == '/' && in_list_ &&
          (text.substr(size).starts_with("/*") || text.substr(size).starts_with("//")))
        break;
    }
    if (joined_.size() + size > longest_word)
      fail(start, "a word is longer than {} bytes", longest_word);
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

void Tokenizer::skip_line() {
  for (std::string_view text = source_.peek(1); !text.empty(); text = source_.peek(1)) {
    const size_t length = line_length(text);
    source_.skip(length);
    if (length < text.size()) return skip_lines(1, line_end_length(source_.peek(2)));
  }
}

void Tokenizer::skip(size_t bytes) {
  const std::string_view text = source_.peek(0).substr(0, bytes);
  for (size_t i = 0; i < text.size(); ++i) {
    line_start_ += (text[i] & 0xC0) == 0x80 ? 1 : 0;
    if (line_end_length(text.substr(i)) != 1) continue;
    ++line_;
    line_start_ = source_.position() + i + 1;
  }
  source_.skip(bytes);
}

void Tokenizer::skip_lines(size_t lines, size_t bytes) {
  source_.skip(bytes);
  line_ += lines;
  line_start_ = source_.position();
}

void Tokenizer::fail_unexpected(const Token& token) const {
  if (token.ends_line())
    fail(token.place, "the {} ends too early", token.kind == Token::end ? "input" : "line");
  fail(token.place, "unexpected {}", quote(token.text));
}

}  // namespace binomseq::io
