// anf, for p = 2: coefficients as the algebraic normal form of a Boolean function. Coefficient k
// belongs to the product of the variables whose bits are set in k, so 1101 is "1 + x0 + x0*x1".
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "host/core/expression.hpp"
#include "host/io/formats/formula_parser.hpp"
#include "host/io/formats/line_writer.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

class NormalFormReader {
 public:
  NormalFormReader(const ReadOptions& options, std::string_view text)
      : options_(options), text_(text) {}

  Formula read() {
    std::vector<uint64_t> monomials;
    do {
      if (const auto k = monomial()) monomials.push_back(*k);
    } while (take({"+", "^", "\u2295", "\\oplus"}));
    if (!take({""}) || at_ != text_.size()) fail("expected a variable or +");
    std::ranges::sort(monomials);
    Formula formula{uint64_t{1} << options_.variables.value_or(std::bit_width(named_))};
    for (const uint64_t k : monomials) {
      const bool cancels = !formula.coefficients.empty() && formula.coefficients.back().first == k;
      cancels ? formula.coefficients.pop_back() : void(formula.coefficients.emplace_back(k, 1));
    }
    return formula;
  }

 private:
  /// None if it is zero.
  std::optional<uint64_t> monomial() {
    if (take({"0"})) return std::nullopt;
    if (take({"1"})) return 0;
    uint64_t k = 0;
    do k |= variable();
    while (take({"*", "&", "\u00b7", "\\cdot"}) ||
           (at_ < text_.size() && (text_[at_] | 32) == 'x'));
    // In x0^1 the 1 may be an exponent.
    const bool has_other_sum = text_.find_first_of("+\\") != npos || text_.find("\u2295") != npos;
    if (text_.substr(at_).starts_with('^') && is_digit(text_[at_ - 1]) &&
        all_digits(text_.substr(at_ + 1, 1)) && has_other_sum)
      fail("^ may be a sum or a power here\nwrite the sum with + alone");
    return k;
  }

  uint64_t variable() {
    if (!take({"x", "X"})) fail("expected a variable such as x0, or 1");
    const bool bracketed = take({"_{", "[", "("});
    if (!bracketed) take({"_"});
    uint64_t number = 0;
    const auto [end, error] =
        std::from_chars(text_.data() + at_, text_.data() + text_.size(), number);
    if (error != std::errc()) fail("expected the variable's number");
    if (number < options_.first_variable) fail("there is no x0 with `--first-variable 1`");
    const uint64_t bit = number - options_.first_variable;
    if (bit >= options_.variables.value_or(most_variables))
      fail(fmt::format("x{} is past the last of {} variables", number,
                       options_.variables.value_or(most_variables)));
    at_ = end - text_.data();
    if (bracketed && !take({"}", "]", ")"})) fail("expected a closing bracket");
    named_ |= uint64_t{1} << bit;
    return uint64_t{1} << bit;
  }

  bool take(std::initializer_list<std::string_view> tokens) {
    at_ = std::min(text_.find_first_not_of(" \t", at_), text_.size());
    const auto* found = std::ranges::find_if(
        tokens, [&](std::string_view token) { return text_.substr(at_).starts_with(token); });
    if (found != tokens.end()) at_ += found->size();
    return found != tokens.end();
  }

  [[noreturn]] void fail(const std::string& why) const { throw ExpressionError(text_, at_, why); }

  const ReadOptions& options_;
  std::string_view text_;
  size_t at_ = 0;
  uint64_t named_ = 0;  // a bit for each variable, even if its monomials cancel
};

class NormalFormWriter final : public LineWriter {
 public:
  NormalFormWriter(OutputFile& file, const WriteOptions& options) : LineWriter(file, options) {
    for (size_t bit = 0; bit < names_.size(); ++bit)
      names_.at(bit) = fmt::format("x{}*", bit + options.first_variable);
  }

 private:
  void print(const Piece& block) override {
    for (size_t row = 0; row < block.terms.rows(); ++row) {
      for (size_t n = 0; n < block.terms.length(); ++n) {
        if (block.terms(row, n) == 0) continue;
        if (std::exchange(begun_, true)) text_ += " + ";
        if (block.offset + n == 0) text_ += "1*";
        for (uint64_t bits = block.offset + n; bits != 0; bits &= bits - 1)
          text_ += names_[std::countr_zero(bits)];
        text_.pop_back();
      }
      if (block.ends_row()) text_ += std::exchange(begun_, false) ? "\n" : "0\n";
    }
    flush();
  }

  std::array<std::string, 64> names_;  // each with a star behind it
  bool begun_ = false;
};

}  // namespace

std::unique_ptr<Parser> make_anf_parser(Source& source, const ReadOptions& options) {
  return make_formula_parser(source, options,
                             [](const ReadOptions& reading, std::string_view text) {
                               return NormalFormReader(reading, text).read();
                             });
}

std::unique_ptr<Writer> make_anf_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<NormalFormWriter>(file, options);
}

}  // namespace binomseq::io
