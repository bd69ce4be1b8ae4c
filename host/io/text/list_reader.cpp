#include "host/io/text/list_reader.hpp"

#include <fmt/core.h>

#include <utility>

#include "host/core/message.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

constexpr size_t deepest_list = 64;

/// A call's name without its module: np.array gives array.
std::string base_name(std::string_view name) {
  return lower_case(name.substr(name.rfind('.') + 1));
}

bool wraps_list(std::string_view name) {
  return is_one_of(base_name(name), {"array", "tensor", "vector", "matrix", "mat", "vec",
                                     "vecsmall", "col", "list", "tuple"});
}

bool wraps_term(std::string_view name) {
  const std::string base = base_name(name);
  return is_one_of(base.substr(0, base.find_first_of("0123456789")),
                   {"int", "uint", "float", "integer", "mpz"});
}

bool names_field(std::string_view name) {
  return is_one_of(base_name(name), {"gf", "finitefield", "zmod", "integers"});
}

bool is_opener(char c) { return c == '[' || c == '(' || c == '{'; }

}  // namespace

bool starts_list(std::string_view line) {
  line = trimmed(line);
  if (line.starts_with("\\[")) return true;  // Magma
  const size_t bracket = line.find_first_of("[({");
  if (bracket == npos) return false;
  const std::string_view name = line.substr(0, bracket);
  if (bracket != 0 && names_field(name)) return line.find_first_of("[(", bracket + 1) != npos;
  if (bracket != 0)
    return wraps_list(name) || (wraps_term(name) && line.substr(bracket).starts_with("(["));
  // "[Results]" is a title, but {"s": [0, 1]} and [Mod(0, 3)] are not.
  line.remove_prefix(std::min(line.find_first_not_of("[({ \t\""), line.size()));
  const size_t end = std::min(line.find_first_of(" \t,[](){}\":=|"), line.size());
  const size_t after = line.find_first_not_of(" \"", end);
  return !is_name(line.substr(0, end)) ||
         (after != npos && std::string_view("(:=,").find(line[after]) != npos);
}

bool ListReader::advance(Assembler& out) {
  const Token token = tokens_.next();
  if (token.ends_line() && levels_.empty()) return false;
  if (token.kind == Token::end) tokens_.fail(levels_.back().place, "this bracket is never closed");
  if (token.kind == Token::word) {
    word(token, out);
  } else if (token.opens()) {
    open(token);
  } else if (token.closes()) {
    close(token, out);
  } else if (token.kind == ',' || token.kind == ';') {
    separate(token, out);
  } else if (token.kind != Token::line_end) {
    const bool transposes = token.kind == '~' || token.kind == '\'';  // in PARI and MATLAB
    if (!transposes || !levels_.empty()) tokens_.fail_unexpected(token);
  }
  return true;
}

void ListReader::finish() const {
  if (rows_ < 2 || !all_single_ || options_.shape_is_given()) return;
  tokens_.fail(first_place_, single_column_text(rows_));
}

void ListReader::open(const Token& token) {
  if (levels_.size() == deepest_list)
    tokens_.fail(token.place, fmt::format("brackets are nested deeper than {}", deepest_list));
  if (levels_.empty()) {
    row_depth_ = 0;
  } else {
    if (levels_.back().has_terms)
      tokens_.fail(token.place, "this list holds both numbers and lists");
    levels_.back().has_lists = levels_.back().filled = true;
  }
  levels_.push_back({static_cast<char>(token.kind == '(' ? ')' : token.kind + 2), token.place});
}

void ListReader::close(const Token& token, Assembler& out) {
  if (levels_.empty() || levels_.back().closer != token.kind) tokens_.fail_unexpected(token);
  if (!levels_.back().has_terms && !levels_.back().has_lists)
    tokens_.fail(levels_.back().place, "this list is empty");
  end_row(out);
  levels_.pop_back();
}

void ListReader::separate(const Token& token, Assembler& out) {
  if (levels_.empty()) return;
  if (!levels_.back().filled)
    tokens_.fail(token.place, "a term is missing before " + quote(token.text));
  levels_.back().filled = false;
  if (token.kind == ';') end_row(out);
}

void ListReader::word(Token token, Assembler& out) {
  token.text = name_ = token.text;
  // Mathematica's mark on a wrapped line, and Magma's \[ and [* *].
  if (name_.size() == 1 && (name_[0] == '>' || name_[0] == '\\' || name_[0] == '*')) return;
  const char after = tokens_.upcoming();
  if (is_opener(after) && is_name(name_)) return call(token, out);
  if (after == ':' ? !levels_.empty() && levels_.back().closer == '}'
                   : after == '=' && is_name(name_))
    return keyword(token);
  add_term(tokens_.term(token, options_), token.place, out);
}

void ListReader::call(const Token& name, Assembler& out) {
  if (wraps_list(name.text)) return;  // its bracket is like any other
  if (names_field(name.text)) return field_call(name, out);
  const bool has_modulus = is_one_of(name.text, {"Mod", "ZmodnZObj"});
  if (!has_modulus && !wraps_term(name.text))
    tokens_.fail(name.place, quote(name.text) + " is not a known way to print a list or a term");
  const Token bracket = tokens_.next();
  if (!has_modulus && is_opener(tokens_.upcoming())) return open(bracket);
  if (bracket.kind != '(') tokens_.fail_unexpected(bracket);
  const Token value = next_inside();
  const std::string text(value.text);
  if (has_modulus) {
    expect(',');
    check_modulus(next_inside());
  }
  expect(')');
  add_term(tokens_.term({value.kind, text, value.place}, options_), name.place, out);
}

/// GF([...], order=3), GF(1, order=3), or the field itself: GF(3).
void ListReader::field_call(const Token& name, Assembler& out) {
  const Token bracket = tokens_.next();
  if (is_opener(tokens_.upcoming())) return open(bracket);
  Token value = next_inside();
  const std::string text(value.text);
  value.text = text;
  if (tokens_.upcoming() == ')') {
    check_modulus(value);
  } else {
    expect(',');
    const Token key = next_inside();
    if (key.text != "order") tokens_.fail_unexpected(key);
    expect('=');
    check_modulus(next_inside());
    add_term(tokens_.term(value, options_), name.place, out);
  }
  expect(')');
  if (tokens_.upcoming() == '|') {
    tokens_.next();
  } else if (!levels_.empty()) {
    levels_.back().filled = true;
  }
}

void ListReader::keyword(const Token& name) {
  tokens_.next();
  if (!levels_.empty()) levels_.back().filled = true;
  if (is_one_of(name.text, {"order", "p", "prime", "modulus"})) return check_modulus(next_inside());
  while (tokens_.upcoming() == Token::line_end) tokens_.skip_line();
  if (!starts_list(tokens_.line().substr(0, 256))) return expect(Token::word);  // as in dtype=uint8
  if (!is_one_of(name.text, {"shape", "index", "columns"})) return;
  for (Token token = next_inside(); !token.closes(); token = next_inside()) {
    if (token.kind == Token::end) tokens_.fail_unexpected(token);
  }
}

void ListReader::add_term(uint32_t term, Place place, Assembler& out) {
  if (levels_.empty()) tokens_.fail(place, "this number stands outside the brackets");
  Level& level = levels_.back();
  if (level.has_lists) tokens_.fail(place, "this list holds both numbers and lists");
  if (row_terms_++ == 0) {
    out.begin_row(level.has_terms ? place : level.place);
    if (rows_ == 0) first_place_ = level.place;
    if (row_depth_ == 0) row_depth_ = levels_.size();
    if (row_depth_ != levels_.size())
      tokens_.fail(level.place,
                   "this list is not as deep as the one before, so one of them holds no terms");
  } else {
    const char separator = level.filled ? ' ' : ',';
    if (level.separator == 0) level.separator = separator;
    if (separator != level.separator)
      tokens_.fail(place, "some terms of this list have commas between them, and some have not");
  }
  level.has_terms = level.filled = true;
  out.push(term);
}

void ListReader::end_row(Assembler& out) {
  if (row_terms_ == 0) return;
  all_single_ &= std::exchange(row_terms_, 0) == 1;
  ++rows_;
  out.end_row();
}

void ListReader::check_modulus(const Token& token) const {
  if (token.kind != Token::word) tokens_.fail_unexpected(token);
  tokens_.require_modulus(token.place, token.text, options_.field.prime());
}

Token ListReader::next_inside() {
  Token token = tokens_.next();
  while (token.kind == Token::line_end) token = tokens_.next();
  return token;
}

void ListReader::expect(char mark) {
  const Token token = next_inside();
  if (token.kind != mark) tokens_.fail_unexpected(token);
}

}  // namespace binomseq::io
