#include "host/io/text/term_reader.hpp"

#include <cmath>

#include "host/io/formats/binary_values.hpp"
#include "kernels/cpu/convert/digit_text.hpp"

namespace binomseq::io {
namespace {

/// A shorter word is as likely a number as a run of digits.
constexpr size_t narrowest_run = 4;

std::string run_text(const std::string& word, uint32_t prime, bool leading_zero) {
  return fmt::format(
      "{} {}looks like digits run together\n{}", word,
      leading_zero ? "has a leading zero, so it " : "",
      has_digit_terms(prime)
          ? "leave out `--reduce`, and give each run a line, quotes or brackets of its own; "
            "`--select` picks one column"
          : "for p above 7, separate the terms with spaces or commas");
}

/// A hint, where a word that is no term is what another option reads.
std::string other_reading(std::string_view word, const ReadOptions& options) {
  const bool has_bits = options.sbox || options.field.prime() == 2;
  if (has_bits && all_hex_digits(word) && (options.sbox || (!all_digits(word) && word.size() > 1)))
    return "\n`--input-format hex` reads hexadecimal digits";
  if (has_bits && is_sign_run(word)) return "\n`--signs` reads + as 0 and - as 1";
  return "";
}

}  // namespace

std::string flaw_text(Flaw flaw, const std::string& word, uint32_t prime) {
  if (flaw == Flaw::fraction) return word + " is not a whole number";
  if (flaw == Flaw::rounded)
    return word + " may have been rounded: it has fewer digits than its exponent needs";
  if (flaw == Flaw::thousands) return word + " may have a decimal comma or one between thousands";
  if (flaw == Flaw::no_number) return word + " is not a number";
  return run_text(word, prime, true);
}

bool is_term(std::string_view word, const ReadOptions& options) {
  if (options.signs) return term_of_sign(word).has_value();
  const Number number = read_number(word, options.field.prime());
  return number.flaw == Flaw::none && (number.in_range || (options.sbox && number.value));
}

bool reads_digit_runs(const ReadOptions& options) {
  return has_digit_terms(options.field.prime()) && !options.reduce && !options.signs;
}

std::optional<std::string> other_modulus(std::string_view modulus, const ReadOptions& options) {
  const uint32_t prime = options.field.prime();
  if (options.sbox || modulus == std::to_string(prime)) return std::nullopt;
  return fmt::format("the input is mod {}, but p is {}", printable(modulus, 40), prime);
}

uint32_t TermReader::term(const Token& token) {
  if (token.kind != Token::word) tokens_.fail_unexpected(token);
  const Number number = read_number(token.text, options_.field.prime());
  if (options_.signs && number.flaw == Flaw::none) {
    if (const auto term = term_of_sign(token.text)) return *term;
    tokens_.fail(token.place, "{}", no_sign_text(printable(token.text, 40)));
  }
  if (options_.sbox && number.flaw == Flaw::none && !number.in_range && number.value)
    return options_.entries->term_for(*number.value);
  if (number.flaw != Flaw::none || !(number.in_range || options_.reduce)) refuse(token, number);
  if (only_runs_ || only_signs_) watch(token);
  return number.residue;
}

void TermReader::add_run(const Token& token, Assembler& out) const {
  const uint32_t prime = options_.field.prime();
  const std::string_view word = token.text;
  const size_t good = cpu::read_digits(prime, word.data(), word.size(),
                                       static_cast<uint8_t*>(out.room(word.size())));
  if (good == word.size()) return out.commit(good);
  std::string why =
      fmt::format("the digit {} of {} is outside 0..{}", word[good], quote(word), prime - 1);
  if (word[0] != '0' && word.size() < 3 * narrowest_run)
    why += fmt::format("\nif these are whole numbers, `--reduce` takes them mod {}", prime);
  tokens_.fail({token.place.line, token.place.column + good}, "{}", why);
}

void TermReader::watch(const Token& token) {
  if (first_place_.line == 0) first_place_ = token.place;
  const size_t width = token.text.size();
  if (run_width_ == 0 || token.quoted) run_width_ = width;
  only_runs_ &= width == run_width_ && width >= narrowest_run &&
                is_digit_run(token.text, options_.field.prime());
  any_quoted_ |= token.quoted;
  run_digits_ += width;
  const auto sign = term_of_sign(token.text);
  only_signs_ &= sign.has_value();
  any_minus_ |= sign == 1U;
}

void TermReader::finish() const {
  if (only_signs_ && any_minus_)
    options_.note(first_place_.in(tokens_.source().name()) + ": " + reduced_signs_text());
  // The chance that whole numbers have so many digits below p, and no other.
  const double chance = std::pow(options_.field.prime() / 10.0, run_digits_);
  if (!only_runs_ || (chance > 1e-9 && !any_quoted_)) return;
  tokens_.fail(first_place_,
               "with `--reduce` each word is one number, but they all look like digits run "
               "together\nleave out `--reduce`");
}

void TermReader::refuse(const Token& token, const Number& number) const {
  const uint32_t prime = options_.field.prime();
  const std::string_view word = token.text;
  for (const std::string_view cut : {"...", "\u2026", "<<", "\u22ee"}) {
    if (word.find(cut) == npos) continue;
    tokens_.fail(
        token.place,
        "this print was cut short with '...', so terms are missing\nsave the whole array instead");
  }
  if (number.flaw != Flaw::none)
    tokens_.fail({token.place.line, token.place.column + number.flaw_at}, "{}{}",
                 flaw_text(number.flaw, quote(word), prime), other_reading(word, options_));
  if (options_.sbox)
    tokens_.fail(token.place, "{} is outside the range of an S-box's entries{}",
                 printable(word, 40), other_reading(word, options_));
  const bool is_long = all_digits(word) && word.size() > std::to_string(prime).size() + 6;
  if ((word.size() >= narrowest_run && is_digit_run(word, prime) && word.size() > prime) ||
      (is_long && !has_digit_terms(prime) && prime < 100))
    tokens_.fail(token.place, "{}", run_text(quote(word), prime, false));
  if (prime == 2 && is_hexadecimal(word))
    tokens_.fail(token.place,
                 "{} is outside 0..1\n`--input-format hex` reads lines of packed bits, and "
                 "`--sbox` a look-up table",
                 printable(word, 40));
  tokens_.fail(token.place, "{}",
               out_of_range_text(printable(word, 40), prime, term_of_sign(word) == 1U));
}

}  // namespace binomseq::io
