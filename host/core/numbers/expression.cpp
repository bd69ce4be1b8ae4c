#include "host/core/numbers/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <binomseq/combination.hpp>

#include "host/core/messages/message.hpp"
#include "host/core/numbers/index_gmp.hpp"
#include "host/core/numbers/scanner.hpp"

namespace binomseq {
namespace {

constexpr size_t deepest_nesting = 64;

size_t bits_of(const mpz_class& value) { return mpz_sizeinbase(value.get_mpz_t(), 2); }

/// The tokens around k, in one way to write C(n,k).
struct BinomialSpelling {
  std::string_view name;
  std::array<std::string_view, 4> before;
  std::string_view after;
};

constexpr auto binomial_spellings = std::to_array<BinomialSpelling>({
    {"C", {"(", "n", ","}, ")"},
    {"binomial", {"(", "n", ","}, ")"},
    {"binom", {"(", "n", ","}, ")"},
    {"Binomial[", {"n", ","}, "]"},
    {"Binomial", {"(", "n", ","}, ")"},
    {"\\binom", {"{", "n", "}", "{"}, "}"},
    {"\\dbinom", {"{", "n", "}", "{"}, "}"},
    {"\\tbinom", {"{", "n", "}", "{"}, "}"},
    {"{", {"n", "\\choose"}, "}"},
});

/// Recursive descent. Values on the way may be a little larger than a result: 2^(2^20) - 1.
class ExpressionParser : Scanner {
 public:
  explicit ExpressionParser(std::string_view text) : Scanner(text) {}

  Index whole_number() {
    Index result = index();
    expect_end();
    return result;
  }

  std::vector<Summand> whole_formula(uint32_t prime) {
    std::map<Index, uint64_t> sums;
    do {
      const int sign = signs();
      mpz_class coefficient = sign;
      const Index k = summand(coefficient);
      sums[k] = (sums[k] + mpz_fdiv_ui(coefficient.get_mpz_t(), prime)) % prime;
    } while (is_at("+") || is_at("-"));
    expect_end();
    std::vector<Summand> summands;
    for (const auto& [k, coefficient] : sums) {
      if (coefficient != 0) summands.push_back({k, static_cast<uint32_t>(coefficient)});
    }
    return summands;
  }

 private:
  /// Numbers and at most one C(n,k), multiplied. Without one it is a multiple of C(n,0).
  Index summand(mpz_class& coefficient) {
    std::optional<Index> k;
    do {
      if (const auto* spelling = k ? nullptr : next_binomial()) {
        k = binomial_index(*spelling);
      } else {
        coefficient = bounded(coefficient * power());
      }
    } while (take("*") || take("\\cdot") || (!k && next_binomial() != nullptr));
    return k.value_or(0);
  }

  const BinomialSpelling* next_binomial() {
    for (const BinomialSpelling& spelling : binomial_spellings) {
      if (is_at(spelling.name)) return &spelling;
    }
    return nullptr;
  }

  Index binomial_index(const BinomialSpelling& spelling) {
    expect(spelling.name);
    for (const std::string_view token : spelling.before) expect(token);
    const size_t start = at_;
    Index k = index();
    if (k.negative()) throw ExpressionError(text_, start, "k must not be negative");
    expect(spelling.after);
    return k;
  }

  Index index() {
    const mpz_class value = sum();
    if (bits_of(value) > most_index_bits) too_large();
    return to_index(value);
  }

  mpz_class sum() {
    mpz_class total;
    do {
      mpz_class product = signs();
      do product = bounded(product * power());
      while (take("*"));
      total += product;
    } while (is_at("+") || is_at("-"));
    return total;
  }

  int signs() {
    if (take("-")) return -1;
    take("+");
    return 1;
  }

  mpz_class power() {
    if (++depth_ > deepest_nesting) fail(fmt::format("nested deeper than {}", deepest_nesting));
    mpz_class value;
    if (take("(")) {
      value = sum();
      expect(")");
    } else if (depth_ > 1 && take("{")) {  // as in LaTeX's 3^{10}
      value = sum();
      expect("}");
    } else {
      value = literal();
    }
    if (take("^") || take("**")) value = raise(value, power());
    --depth_;
    return value;
  }

  mpz_class raise(const mpz_class& base, const mpz_class& exponent) const {
    if (exponent < 0) fail("an exponent must not be negative");
    if (exponent > most_index_bits) too_large();
    if ((bits_of(base) - 1) * exponent.get_ui() > most_index_bits) too_large();
    mpz_class result;
    mpz_pow_ui(result.get_mpz_t(), base.get_mpz_t(), exponent.get_ui());
    return bounded(result);
  }

  mpz_class literal() {
    if (take("0x") || take("0X")) return mpz_class(digits("0123456789abcdefABCDEF"), 16);
    constexpr std::string_view decimal = "0123456789";
    const std::string whole = digits(decimal);
    const std::string fraction = take_adjacent(".") ? digits(decimal) : "";
    mpz_class value(whole + fraction, 10);
    if (take_adjacent("eE")) {
      take_adjacent("+");
      value *= raise(10, mpz_class(digits(decimal), 10));
    }
    if (fraction.empty()) return value;
    const mpz_class unit = raise(10, fraction.size());
    if (value % unit != 0) fail("it is not a whole number");
    return value / unit;
  }

  std::string digits(std::string_view alphabet) {
    const auto is_digit = [&](size_t at) {
      return at < text_.size() && alphabet.find(text_[at]) != std::string_view::npos;
    };
    if (!is_digit(at_)) fail("expected a number");
    std::string result;
    for (; is_digit(at_) || (is_digit(at_ + 1) && text_[at_] == '_'); ++at_) {
      if (text_[at_] != '_') result += text_[at_];
      if (result.size() > most_index_bits / 3) too_large();
    }
    return result;
  }

  mpz_class bounded(mpz_class value) const {
    if (bits_of(value) > most_index_bits + 64) too_large();
    return value;
  }

  bool take_adjacent(std::string_view any) {
    if (at_ == text_.size() || any.find(text_[at_]) == std::string_view::npos) return false;
    ++at_;
    return true;
  }

  void expect_end() {
    if (next() != 0) fail("unexpected " + quote(text_.substr(at_)));
  }

  [[noreturn]] void too_large() const { fail("it is too large: the limit is 2^20 bits"); }

  size_t depth_ = 0;
};

}  // namespace

std::string take_digits(std::string_view text, size_t& at, const DigitSigns& signs) {
  std::string digits;
  for (; at < text.size() && text[at] >= '0' && text[at] <= '9'; ++at) digits += text[at];
  for (const bool is_plain = !digits.empty(); !is_plain;) {
    const auto* sign = std::ranges::find_if(
        signs, [&](std::string_view each) { return text.substr(at).starts_with(each); });
    if (sign == signs.end()) break;
    digits += static_cast<char>('0' + (sign - signs.begin()));
    at += sign->size();
  }
  return digits;
}

ExpressionError::ExpressionError(std::string_view text, size_t at, std::string why)
    : InputError(fmt::format("cannot read {} at character {}: {}", quote(text), at + 1, why)),
      position(at),
      reason(std::move(why)) {}

Index::Index(std::string_view text) : Index(ExpressionParser(text).whole_number()) {}

Combination::Combination(const Field& field, std::string_view formula)
    : summands_(ExpressionParser(formula).whole_formula(field.prime())) {}

}  // namespace binomseq
