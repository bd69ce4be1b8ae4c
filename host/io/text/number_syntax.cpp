#include "host/io/text/number_syntax.hpp"

#include <charconv>

#include "host/core/messages/message.hpp"

namespace binomseq::io {
namespace {

std::string_view take_digits(std::string_view& rest) {
  const std::string_view digits =
      rest.substr(0, std::ranges::find_if_not(rest, is_digit) - rest.begin());
  rest.remove_prefix(digits.size());
  return digits;
}

bool take(std::string_view& rest, std::string_view prefix) {
  if (!rest.starts_with(prefix)) return false;
  rest.remove_prefix(prefix.size());
  return true;
}

/// Returns whether it is a minus.
bool take_sign(std::string_view& rest) {
  // Typesetting turns a minus into any of these dashes.
  for (const char* minus : {"-", "\u2212", "\u2010", "\u2011", "\u2012", "\u2013", "\u2014"}) {
    if (take(rest, minus)) return true;
  }
  take(rest, "+");
  return false;
}

/// whole.fraction * 10^exponent
struct Decimal {
  bool negative = false;
  std::string_view whole;
  bool comma = false;
  std::string_view fraction;
  int exponent = 0;
};

/// Leaves in `rest` what is not part of it.
Decimal take_decimal(std::string_view& rest) {
  Decimal number;
  const std::string_view all = rest;
  number.negative = take_sign(rest);
  number.whole = take_digits(rest);
  number.comma = take(rest, ",");
  if (number.comma || take(rest, ".")) number.fraction = take_digits(rest);
  if (number.whole.empty() && number.fraction.empty()) rest = all;
  std::string_view after = rest;
  if (rest.size() == all.size() || !(take(after, "e") || take(after, "E"))) return number;
  const bool negative = take_sign(after);
  const std::string_view digits = take_digits(after);
  if (digits.empty() || digits.size() > 4) return number;
  std::from_chars(digits.data(), digits.data() + digits.size(), number.exponent);
  if (negative) number.exponent = -number.exponent;
  rest = after;
  return number;
}

Flaw flaw_of(const Decimal& number, uint32_t prime) {
  if (number.whole.size() > 1 && number.whole[0] == '0') return Flaw::leading_zero;
  if (!number.fraction.empty() && number.exponent > std::ssize(number.fraction))
    return Flaw::rounded;
  const bool grouped = number.comma && number.fraction.size() == 3 && number.whole != "0";
  return grouped && prime > 1000 ? Flaw::thousands : Flaw::none;
}

void append_digit(Number& number, uint32_t base, uint32_t digit, uint32_t prime) {
  const uint64_t longer = uint64_t{number.residue} * base + digit;
  number.in_range &= longer < prime;
  number.residue = longer < prime ? longer : longer % prime;
  if (number.value && (__builtin_mul_overflow(*number.value, base, &*number.value) ||
                       __builtin_add_overflow(*number.value, digit, &*number.value)))
    number.value.reset();
}

Number evaluate(const Decimal& number, uint32_t prime) {
  Number result{.flaw = flaw_of(number, prime)};
  const auto whole = std::ssize(number.whole);
  const auto written = whole + std::ssize(number.fraction);
  const auto point = whole + number.exponent;
  for (std::ptrdiff_t i = 0; i < std::max(written, point); ++i) {
    char digit = '0';
    if (i < written) digit = i < whole ? number.whole[i] : number.fraction[i - whole];
    if (i >= point && digit != '0') return {.flaw = Flaw::fraction};
    if (i < point) append_digit(result, 10, digit - '0', prime);
  }
  if (number.negative && result.value != 0)
    result = {result.flaw, 0, (prime - result.residue) % prime, false, std::nullopt};
  return result;
}

std::optional<bool> truth_of(std::string_view word) {
  if (is_one_of(word, {"True", "true", "TRUE", "np.True_"})) return true;
  if (is_one_of(word, {"False", "false", "FALSE", "np.False_"})) return false;
  return std::nullopt;
}

Number evaluate_hexadecimal(std::string_view digits, uint32_t prime) {
  Number result;
  for (const char digit : digits) append_digit(result, 16, hex_value(digit), prime);
  return result;
}

}  // namespace

size_t line_length(std::string_view text) {
  // A search for one byte is vectorised. The steps keep it short where only \r ends lines.
  constexpr size_t step = 4096;
  for (size_t at = 0; at < text.size(); at += step) {
    const std::string_view part = text.substr(at, step);
    const size_t feed = part.find('\n');
    const size_t end = std::min(feed, part.substr(0, feed).find('\r'));
    if (end != npos) return at + end;
  }
  return text.size();
}

size_t line_end_length(std::string_view text) {
  if (text.starts_with("\r\n")) return 2;
  return !text.empty() && is_line_end(text[0]) ? 1 : 0;
}

size_t line_ends_in(std::string_view text) {
  size_t ends = 0;
  for (size_t at = 0; (at = line_length(text)) < text.size(); ++ends)
    text.remove_prefix(at + line_end_length(text.substr(at)));
  return ends;
}

bool is_date_or_time(std::string_view word) {
  return word.size() >= 5 && is_digit(word[0]) && word.find_first_of("-:/") != npos &&
         word.find_first_not_of("0123456789-:/.TZ") == npos;
}

std::string lower_case(std::string_view word) {
  std::string result(word);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c | 32) : c;
  return result;
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(after_spaces(text));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

size_t wide_space(std::string_view text) {
  for (const std::string_view space : {"\u00a0", "\u2009", "\u202f", "\u200b", "\ufeff"}) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

std::string with_plain_spaces(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const size_t wide = is_digit(text[0]) ? 0 : wide_space(text);
    plain += wide != 0 || text[0] == '\v' || text[0] == '\f' || text[0] == '\x1a' ? ' ' : text[0];
    text.remove_prefix(std::max<size_t>(wide, 1));
  }
  return plain;
}

Number read_number(std::string_view word, uint32_t prime) {
  std::string_view rest = word;
  const Decimal number = take_decimal(rest);
  if (rest.empty() && !word.empty()) return evaluate(number, prime);
  if (is_hexadecimal(word)) return evaluate_hexadecimal(word.substr(2), prime);
  // C and R put a letter behind an integer.
  if (rest.size() < word.size() && is_one_of(rest, {"L", "u", "U", "UL", "ULL"}))
    return evaluate(number, prime);
  if (const auto truth = truth_of(word)) return {.residue = *truth ? 1U : 0U};
  return {.flaw = Flaw::no_number, .flaw_at = word.size() - rest.size()};
}

std::optional<uint64_t> count_in(std::string_view word, size_t most, int base) {
  uint64_t count = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), count, base);
  return error == std::errc() && end == word.end() && word.size() <= most ? std::optional(count)
                                                                          : std::nullopt;
}

bool is_number(std::string_view word) { return read_number(word, 2).flaw != Flaw::no_number; }

bool starts_comment(std::string_view text) {
  if (!take(text, "#")) return false;
  for (const char* cell : {",", ";", "N/A", "REF!", "DIV/0!", "VALUE!", "NUM!", "NAME?", "NULL!"}) {
    if (text.starts_with(cell)) return false;
  }
  return true;
}

bool is_malformed_number(std::string_view word) {
  if (word.empty() || is_number(word)) return false;
  if (word[0] == '#') return word.size() > 1;
  const bool short_name =
      word.size() == 2 && (word[0] == 'l' || word[0] == 'o') && is_digit(word[1]);
  return (word.find_first_not_of("0123456789OolI") == npos && !short_name) ||
         is_one_of(lower_case(word),
                   {"nan", "na", "n/a", "null", "none", "inf", "-inf", "?", "..."});
}

bool is_name(std::string_view word) {
  return !word.empty() && (is_letter(word[0]) || word == "#") && !is_number(word) &&
         !is_malformed_number(word);
}

std::vector<std::string_view> words_of(std::string_view text) {
  std::vector<std::string_view> words;
  for (size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end = std::min(text.find_first_of(" \t,;[](){}\"'", at), text.size());
    if (end != at) words.push_back(text.substr(at, end - at));
  }
  return words;
}

bool is_digit_run(std::string_view word, uint32_t prime) {
  return has_digit_terms(prime) && word.size() > 1 && all_digits(word) &&
         std::ranges::max(word) - '0' < static_cast<int>(prime);
}

std::optional<uint32_t> term_of_sign(std::string_view word) {
  const bool negative = take_sign(word);
  const Number size = read_number(word, 2);
  const bool is_one =
      size.flaw == Flaw::none && size.in_range && size.residue == 1 && is_digit(word[0]);
  return is_one ? std::optional(negative ? 1U : 0U) : std::nullopt;
}

std::optional<BareSign> bare_sign_at(std::string_view text) {
  std::string_view rest = text;
  const bool negative = take_sign(rest);
  if (rest.size() == text.size() || (!rest.empty() && (is_digit(rest[0]) || rest[0] == '.')))
    return std::nullopt;
  return BareSign{negative ? 1U : 0U, text.size() - rest.size()};
}

bool is_sign_run(std::string_view text) {
  while (const auto sign = bare_sign_at(text)) {
    text.remove_prefix(sign->length);
    text.remove_prefix(std::min(text.find_first_not_of(" \t,;"), text.size()));
    if (text.empty()) return true;
  }
  return false;
}

}  // namespace binomseq::io
