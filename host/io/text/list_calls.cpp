// The part of ListReader that reads names. Each one must say what the numbers around it are: terms,
// a size, a modulus or a label.
#include "host/core/numbers/primitive_root.hpp"
#include "host/io/text/line_start.hpp"
#include "host/io/text/list_reader.hpp"

namespace binomseq::io {

void ListReader::call(const Token& name) {
  switch (const Call call = call_named(name.text)) {
    case Call::list:
      return open(tokens_.next(), true);
    case Call::term:
    case Call::residue:
      return term_call(name, call);
    case Call::field:
      return field_call(name);
    case Call::root:
    case Call::zero:
      return root_call(name, call);
    case Call::unknown:
      tokens_.fail(name.place, "{} is not a known way to print a list or a term", quote(name.text));
  }
}

void ListReader::term_call(const Token& name, Call call) {
  const Token bracket = tokens_.next();
  if (call == Call::term && (bracket.kind == '[' || is_opener(tokens_.upcoming())))
    return open(bracket, false);
  if (bracket.kind != '(') tokens_.fail_unexpected(bracket);
  const uint32_t term = terms_.term(next_inside());
  if (call == Call::residue) {
    expect(',');
    check_modulus(next_inside());
  }
  expect(')');
  add_term(term, name.place);
}

/// GF([...], order=3), GF(1, order=3), or the field itself: GF(3).
void ListReader::field_call(const Token& name) {
  const Token bracket = tokens_.next();
  if (is_opener(tokens_.upcoming())) return open(bracket, false);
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
    add_term(terms_.term(value), name.place);
  }
  expect(')');
  if (tokens_.upcoming() == '|') {
    tokens_.next();
  } else if (!levels_.empty()) {
    levels_.back().filled = true;
  }
}

/// Z(5), Z(5)^3 and 0*Z(5).
void ListReader::root_call(const Token& name, Call call) {
  expect('(');
  check_modulus(next_inside());
  expect(')');
  uint64_t exponent = 1;
  if (tokens_.upcoming() == '^') {
    const Token power = tokens_.next();
    const auto given = count_in(power.text.substr(1), 10);
    if (!given) tokens_.fail_unexpected(power);
    exponent = *given;
  }
  const Modulus modulus(options_.field.prime());
  if (!root_) root_ = least_primitive_root(modulus);
  add_term(call == Call::zero ? 0 : modulus.power(*root_, exponent), name.place);
}

void ListReader::keyword(const Token& name) {
  const Key key = key_named(name.text);
  if (key == Key::layout)
    tokens_.fail(name.place, "{} fills a matrix by columns\nprint the matrix itself",
                 quote(name.text));
  tokens_.next();
  if (!levels_.empty()) levels_.back().filled = true;
  if (key == Key::modulus) return check_modulus(next_inside());
  tokens_.skip_blank_lines();
  const std::string_view ahead = tokens_.source().peek(256).substr(0, 256);
  if (!starts_list(ahead.substr(0, ahead.find_first_of("\r\n")))) {
    const Token value = tokens_.next();
    if (value.kind != Token::word) tokens_.fail_unexpected(value);
    if (key == Key::other) keyword_value(value);
    return;
  }
  if (key != Key::axis && key != Key::shape) return;
  std::vector<uint64_t> sizes;
  for (Token token = next_inside(); !is_closer(token.kind); token = next_inside()) {
    if (token.kind == Token::end) tokens_.fail_unexpected(token);
    if (const auto size = count_in(token.text, 9); size && sizes.size() < 3) sizes.push_back(*size);
  }
  if (key == Key::shape && sizes.size() == 2 && !levels_.empty()) levels_.back().next_sizes = sizes;
}

/// A value such as dtype=uint8 or "length": 1000 is dropped. One that may be terms is not.
void ListReader::keyword_value(const Token& value) {
  const auto words = words_of(value.text);
  const bool is_run = is_digit_run(value.text, options_.field.prime()) &&
                      value.text.size() >= (value.quoted ? 4 : 13);
  if (!is_run && !(words.size() > 2 && std::ranges::all_of(words, is_number))) return;
  if (!is_run || !reads_digit_runs(options_) || levels_.empty())
    tokens_.fail(
        value.place,
        "{} may be terms, and is no list\nwrite them in brackets, or call the field 'id' or 'name'",
        quote(value.text));
  if (!keyed_run_) keyed_run_ = value.place;
  add_run(value);
}

/// In Vector(8, [...]) and Matrix(2, 4, [...]) the numbers before the list are its size.
bool ListReader::take_size(const Token& token) {
  Level& level = levels_.back();
  if (!level.is_call || level.has_terms || level.has_lists || level.next_sizes.size() == 2)
    return false;
  const auto size = count_in(token.text, 9);
  if (!size) return false;
  const std::string_view ahead = tokens_.source().peek(64).substr(0, 64);
  const size_t bracket = ahead.find_first_not_of("0123456789, \t\r\n");
  if (bracket == npos || !is_opener(ahead[bracket])) return false;
  level.next_sizes.push_back(*size);
  level.filled = true;
  return true;
}

/// Behind a list there may be a full stop, its modulus, or the rest of a sentence.
void ListReader::word_outside(const Token& token) {
  if (token.text == "mod" || token.text == "modulo") {
    Token modulus = tokens_.next();
    if (modulus.text.ends_with('.')) modulus.text.remove_suffix(1);
    return check_modulus(modulus);
  }
  if (token.text == ".'") return transpose({'\'', token.text, token.place});
  if (token.text == "." || token.text == "!" || (line_.is_sentence && is_name(token.text))) return;
  tokens_.fail(token.place, "{} stands outside the brackets", quote(token.text));
}

void ListReader::check_modulus(const Token& token) const {
  if (token.kind != Token::word) tokens_.fail_unexpected(token);
  if (const auto why = other_modulus(token.text, options_)) tokens_.fail(token.place, "{}", *why);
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
