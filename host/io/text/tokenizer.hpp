// The one tokenizer of all text input. It drops spaces and comments, and keeps the place.
#pragma once

#include "host/io/parser.hpp"
#include "host/io/text/dialects.hpp"

namespace binomseq::io {

struct Token {
  static constexpr char word = 'w';
  static constexpr char line_end = '\n';
  static constexpr char end = '\0';

  char kind;              ///< one of the above, or the mark itself: one of ,;[](){}=:|~' or a tab
  std::string_view text;  ///< without its quotes; good until the next token is read
  Place place;
  bool quoted = false;

  bool ends_line() const { return kind == line_end || kind == end; }
};

inline constexpr size_t longest_word = 64 << 10;

class Tokenizer {
 public:
  explicit Tokenizer(Source& source, uint64_t first_line = 1) : source_(source) {
    while (line_ < first_line && !source_.peek(1).empty()) skip_line();
  }

  /// Where semicolons or tabs separate, a comma is a decimal point. Otherwise a tab is a space.
  void begin_cells(char separator) {
    separator_ = separator;
    in_list_ = false;
  }

  /// A list may also have the comments of C and MATLAB, and the spellings of dialects.hpp.
  void begin_list() {
    separator_ = ',';
    in_list_ = true;
  }

  Token next();

  /// Skips spaces, and returns the byte after them; '\n' for a comment or any end of a line, and
  /// '\0' at the end of the input.
  char upcoming();

  /// The rest of the line, or its first look_ahead bytes.
  std::string_view line();

  /// Past the end of the line, however long.
  void skip_line();

  /// Returns false at the end of the input.
  bool skip_blank_lines() {
    while (upcoming() == Token::line_end) skip_line();
    return upcoming() != Token::end;
  }

  /// For callers that read the source themselves: any bytes, or whole lines that they have counted.
  void skip(size_t bytes);
  void skip_lines(size_t lines, size_t bytes);

  Source& source() const { return source_; }
  Place place() const { return {line_, source_.position() - line_start_ + 1}; }

  template <class... Values>
  [[noreturn]] void fail(Place at, fmt::format_string<Values...> why, Values&&... values) const {
    fail_at(at.in(source_.name()), why, std::forward<Values>(values)...);
  }
  [[noreturn]] void fail_unexpected(const Token& token) const;

 private:
  void skip_spaces(bool tabs);
  bool skip_list_markup(char first);
  void skip_block_comment();
  bool ends_line(std::string_view text) const;
  std::optional<Spelling> spelling(char first);
  std::optional<Token> quoted();
  Token word();

  Source& source_;
  char separator_ = ' ';
  bool in_list_ = false;
  uint64_t line_ = 1;
  uint64_t line_start_ = source_.position();  // moved on by each byte that begins no character
  std::string joined_;
};

}  // namespace binomseq::io
