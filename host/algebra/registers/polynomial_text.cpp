// Reads polynomials, by recursive descent. A product needs no star: 2x^3 and (x+1)(x+2) will do.
// The variable is any one letter, or Magma's $.1. What other programs print around it may stay:
//
//     f(x) = x^4 + x + 1      Poly(x^4 + x + 1, GF(2))      Poly(x**4 + x + 1, x, modulus=2)
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/algebra/registers/polynomials.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/core/numbers/scanner.hpp"

namespace binomseq {
namespace {

class PolynomialParser : Scanner {
 public:
  PolynomialParser(const Field& field, std::string_view text)
      : Scanner(text), modulus_(field.prime()) {}

  Polynomial whole() {
    take_dollar();
    if (const size_t equals = text_.find('=');
        equals != npos && text_.substr(at_, equals - at_).find_first_of("+^*,") == npos &&
        is_letter(next()) && text_.find_first_not_of(" 0$", equals + 1) != npos)
      at_ = equals + 1;
    const bool is_call = take("Poly(");
    Polynomial result = sum();
    if (is_call || take("mod") || take("(mod") || take("\\pmod") || take("\\bmod")) check_field();
    take_dollar();
    if (next() != 0) fail("expected +, - or *");
    return result;
  }

  bool has_variable() const { return !variable_.empty(); }
  bool ascends() const { return ascends_; }

 private:
  static constexpr size_t npos = std::string_view::npos;
  static bool is_letter(char c) { return (c | 32) >= 'a' && (c | 32) <= 'z'; }

  void take_dollar() {
    while (next() == '$' && !text_.substr(at_).starts_with("$.1")) ++at_;
  }

  /// The rest of the text may name a field, which must be F_p.
  void check_field() {
    at_ = std::min(text_.find_first_of("0123456789", at_), text_.size());
    if (at_ != text_.size() &&
        (number() != modulus_.prime() || text_.find_first_of("0123456789^*", at_) != npos))
      fail(fmt::format("this polynomial is over another field than GF({})", modulus_.prime()));
    at_ = text_.size();
  }

  Polynomial sum() {
    Polynomial total;
    size_t first_size = 0;
    do {
      const bool negative = take("-") || take("\u2212");
      if (!negative && !take("+")) take_xor();
      const Polynomial summand = product();
      if (total.empty()) first_size = summand.size();
      if (depth_ == 0) ascends_ = summand.size() > first_size;
      total.resize(std::max(total.size(), summand.size()));
      algebra::add_multiple(modulus_, negative ? modulus_.negate(1) : 1, summand.data(),
                            total.data(), summand.size());
    } while (next() == '+' || next() == '-' || is_at("\u2212") || is_at_xor());
    while (!total.empty() && total.back() == 0) total.pop_back();
    return total;
  }

  Polynomial product() {
    Polynomial result = power();
    while (take("*") || take("\\cdot") || take("\u00b7") || (next() == '(' && !is_at("(mod")) ||
           !variable_ahead().empty()) {
      const Polynomial factor = power();
      require_degree(result.size() + factor.size(), 2);
      result = algebra::multiply(modulus_, result, factor);
    }
    return result;
  }

  Polynomial power() {
    Polynomial base = atom();
    // Copying from a page loses the raising of an exponent, so x4 is x^4.
    const bool follows_variable = has_variable() && text_.substr(0, at_).ends_with(variable_);
    size_t end = at_;
    std::string digits = take_digits(text_, end, superscript_digits);
    if (!digits.empty() && !follows_variable && text_[at_] == digits[0]) digits.clear();
    if (digits.empty() && !take("^") && !take("**")) return base;
    if (!digits.empty()) at_ = end;
    const bool braced = digits.empty() && take("{");
    const Index exponent = digits.empty() ? number() : Index(digits);
    if (braced) expect("}");
    const uint64_t times =
        std::min<uint64_t>(exponent.to_uint64().value_or(UINT64_MAX), 2 * algebra::highest_degree);
    if (!base.empty()) require_degree((base.size() - 1) * times, 0);
    if (base != Polynomial{0, 1}) return algebra::power(modulus_, base, exponent, {});
    base.assign(times, 0);
    base.push_back(1);
    return base;
  }

  Polynomial atom() {
    if (const std::string_view name = variable_ahead(); !name.empty()) {
      if (has_variable() && (name[0] | 32) != (variable_[0] | 32))
        fail("a polynomial has one variable, and this is a second");
      variable_ = name;
      at_ += name.size();
      return {0, 1};
    }
    if (!take("(")) {
      const auto residue = static_cast<uint32_t>(divide(number(), modulus_.prime()).remainder);
      return residue == 0 ? Polynomial() : Polynomial{residue};
    }
    if (++depth_ > 64) fail("nested deeper than 64");
    Polynomial inside = sum();
    expect(")");
    --depth_;
    return inside;
  }

  std::string_view variable_ahead() {
    if (is_at("$.1")) return "$.1";
    const bool is_word = at_ + 1 < text_.size() && is_letter(text_[at_ + 1]) &&
                         (text_[at_ + 1] | 32) != (next() | 32);
    return is_letter(next()) && !is_word ? text_.substr(at_, 1) : "";
  }

  bool is_at_xor() {
    return modulus_.prime() == 2 && (is_at("\u2295") || is_at("\\oplus") || is_at("XOR"));
  }
  void take_xor() {
    std::ignore = is_at_xor() && (take("\u2295") || take("\\oplus") || take("XOR"));
  }

  Index number() {
    if (next() < '0' || next() > '9') fail("expected a number, x or '('");
    const size_t start =
        std::exchange(at_, std::min(text_.find_first_not_of("0123456789", at_), text_.size()));
    return Index(text_.substr(start, at_ - start));
  }

  void require_degree(uint64_t size, uint64_t excess) const {
    if (size > algebra::highest_degree + excess) fail("the degree is too high: the limit is 2^20");
  }

  Modulus modulus_;
  size_t depth_ = 0;
  std::string_view variable_;
  bool ascends_ = false;  // the last summand has a higher degree than the first
};

}  // namespace

Polynomial read_polynomial(const Field& field, std::string_view text) {
  return PolynomialParser(field, text).whole();
}

algebra::TypedPolynomial algebra::read_register_polynomial(const Field& field,
                                                           std::string_view text) {
  const size_t first = std::min(text.find_first_not_of(" \t"), text.size());
  const std::string_view word = text.substr(first, text.find_last_not_of(" \t") + 1 - first);
  const bool is_prefixed =
      word.starts_with("0x") || word.starts_with("0b") || word.starts_with("0o");
  if (word != "1" && !word.empty() &&
      word.find_first_not_of(is_prefixed ? "xo0123456789abcdefABCDEF" : "0123456789, []") ==
          std::string_view::npos) {
    throw InputError(quote(word) +
                     " does not say which digit belongs to which power\n"
                     "write the polynomial out, as in 'x^4 + x + 1'");
  }
  PolynomialParser parser(field, text);
  Polynomial polynomial = parser.whole();
  return {std::move(polynomial), parser.ascends()};
}

}  // namespace binomseq
