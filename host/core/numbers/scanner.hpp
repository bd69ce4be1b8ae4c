// The base of the parsers of short texts: numbers, formulas, polynomials and the header of an .npy.
#pragma once

#include <algorithm>
#include <initializer_list>

#include "host/core/numbers/expression.hpp"

namespace binomseq {

/// Spaces between tokens mean nothing.
class Scanner {
 protected:
  explicit Scanner(std::string_view text) : text_(text) {}

  /// The next character, and 0 only at the end.
  char next() {
    at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
    return at_ < text_.size() ? std::max(text_[at_], '\1') : '\0';
  }

  bool is_at(std::string_view token) {
    next();
    return text_.substr(at_).starts_with(token);
  }

  bool take(std::string_view token) {
    if (!is_at(token)) return false;
    at_ += token.size();
    return true;
  }

  bool take_any(std::initializer_list<std::string_view> tokens) {
    return std::ranges::any_of(tokens, [&](std::string_view token) { return take(token); });
  }

  void expect(std::string_view token) {
    if (!take(token)) fail("expected '" + std::string(token) + "'");
  }

  [[noreturn]] void fail(const std::string& why) const { throw ExpressionError(text_, at_, why); }

  std::string_view text_;
  std::size_t at_ = 0;
};

}  // namespace binomseq
