// Reads polynomials, by recursive descent. A product needs no star: 2x^3 and (x+1)(x+2) will do.
#include <algorithm>
#include <utility>

#include "host/algebra/registers/polynomials.hpp"
#include "host/core/digits.hpp"
#include "host/core/expression.hpp"

namespace binomseq {
namespace {

class PolynomialParser {
 public:
  PolynomialParser(const Field& field, std::string_view text)
      : modulus_(field.prime()), text_(text) {}

  Polynomial whole() {
    Polynomial result = sum();
    if (next() != 0) fail("expected +, - or *");
    return result;
  }

 private:
  Polynomial sum() {
    Polynomial total;
    do {
      const uint32_t sign = take("-") ? modulus_.negate(1) : (take("+"), 1);
      const Polynomial summand = product();
      total.resize(std::max(total.size(), summand.size()));
      algebra::add_multiple(modulus_, sign, summand.data(), total.data(), summand.size());
    } while (next() == '+' || next() == '-');
    while (!total.empty() && total.back() == 0) total.pop_back();
    return total;
  }

  Polynomial product() {
    Polynomial result = power();
    while (take("*") || next() == '(' || (next() | 32) == 'x') {
      const Polynomial factor = power();
      require_degree(result.size() + factor.size(), 2);
      result = algebra::multiply(modulus_, result, factor);
    }
    return result;
  }

  Polynomial power() {
    Polynomial base = atom();
    if (!take("^") && !take("**")) return base;
    const bool braced = take("{");
    const Index exponent = number();
    if (braced && !take("}")) fail("expected '}'");
    const uint64_t times =
        std::min<uint64_t>(exponent.to_uint64().value_or(UINT64_MAX), 2 * algebra::highest_degree);
    if (!base.empty()) require_degree((base.size() - 1) * times, 0);
    if (base != Polynomial{0, 1}) return algebra::power(modulus_, base, exponent, {});
    base.assign(times, 0);
    base.push_back(1);
    return base;
  }

  Polynomial atom() {
    if (take("x") || take("X")) return {0, 1};
    if (!take("(")) {
      const auto residue = static_cast<uint32_t>(divide(number(), modulus_.prime()).remainder);
      return residue == 0 ? Polynomial() : Polynomial{residue};
    }
    if (++depth_ > 64) fail("nested deeper than 64");
    Polynomial inside = sum();
    if (!take(")")) fail("expected ')'");
    --depth_;
    return inside;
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

  char next() {
    at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
    return at_ < text_.size() ? std::max(text_[at_], '\1') : '\0';
  }

  bool take(std::string_view token) {
    if (next() == 0 || !text_.substr(at_).starts_with(token)) return false;
    at_ += token.size();
    return true;
  }

  [[noreturn]] void fail(const std::string& why) const { throw ExpressionError(text_, at_, why); }

  Modulus modulus_;
  std::string_view text_;
  size_t at_ = 0;
  size_t depth_ = 0;
};

}  // namespace

Polynomial read_polynomial(const Field& field, std::string_view text) {
  return PolynomialParser(field, text).whole();
}

}  // namespace binomseq
