// anf, for p = 2: coefficients as the algebraic normal form of a Boolean function. Coefficient k
// belongs to the product of the variables whose bits are set in k, so 1101 is "1 + x0 + x0*x1".

#include <algorithm>
#include <bit>
#include <utility>

#include "host/core/numbers/scanner.hpp"
#include "host/io/formats/formula_parser.hpp"
#include "host/io/text/number_syntax.hpp"
#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

uint64_t mirrored(uint64_t bits, unsigned width) {
  uint64_t result = 0;
  for (; bits != 0; bits &= bits - 1) result |= uint64_t{1} << (width - 1 - std::countr_zero(bits));
  return result;
}

class NormalFormReader : Scanner {
 public:
  NormalFormReader(const ReadOptions& options, std::string_view text)
      : Scanner(text), options_(options) {}

  Formula read() {
    std::vector<uint64_t> monomials;
    do {
      if (const auto k = monomial()) monomials.push_back(*k);
    } while (take_any({"+", "^", "\u2295", "\u22bb", "\\oplus", "XOR", "xor", "Xor"}));
    while (take_any({"$", ";", "\\\\"})) continue;
    if (at_ != text_.size()) fail("expected a variable or +");
    const unsigned variables = count_variables();
    if (options_.variable_order == BitOrder::msb) {
      for (uint64_t& k : monomials) k = mirrored(k, variables);
    }
    std::ranges::sort(monomials);
    Formula formula{uint64_t{1} << variables};
    for (const uint64_t k : monomials) {
      const bool cancels = !formula.coefficients.empty() && formula.coefficients.back().first == k;
      cancels ? formula.coefficients.pop_back() : void(formula.coefficients.emplace_back(k, 1));
    }
    return formula;
  }

 private:
  unsigned count_variables() const {
    const uint64_t length = options_.assembly.cut.value_or(whole_input);
    const auto named = static_cast<unsigned>(std::bit_width(named_));
    if (options_.variables || length == whole_input || options_.variable_order == BitOrder::lsb)
      return options_.variables.value_or(named);
    return std::clamp<unsigned>(std::bit_width(length - 1), named, most_variables);
  }

  /// None if it is zero.
  std::optional<uint64_t> monomial() {
    if (take_any({"0", "False"})) return std::nullopt;
    if (take_any({"1", "True"})) return 0;
    const bool bracketed = take("(");
    uint64_t k = 0;
    do k |= variable();
    while (take_any({"*", "&&", "&", "\u00b7", "\u2227", "\\cdot", "\\wedge", "\\land", "\\,",
                     "AND", "and"}) ||
           is_at_variable());
    if (bracketed && !take(")")) fail("expected a variable or ')': brackets may hold one product");
    // In x0^1 the 1 may be an exponent.
    if (text_.substr(at_).starts_with('^') && is_digit(text_[at_ - 1]) &&
        all_digits(text_.substr(at_ + 1, 1)) &&
        (text_.find_first_of("+\\") != npos || text_.find("\u2295") != npos))
      fail("^ may be a sum or a power here\nwrite the sum with + alone");
    return k;
  }

  bool is_at_variable() const {
    return at_ + 1 < text_.size() && (text_[at_] | 32) == 'x' && (text_[at_ + 1] | 32) != 'o';
  }

  uint64_t variable() {
    if (!take_any({"x", "X", "$."})) fail("expected a variable such as x0, or 1");
    take("_");
    const bool bracketed = take_any({"{", "[", "("});
    size_t end = at_;
    const auto subscript = count_in(binomseq::take_digits(text_, end, subscript_digits));
    if (!subscript) fail("expected the variable's number");
    const uint64_t number = *subscript;
    if (number < options_.first_variable) fail("there is no x0 with `--first-variable 1`");
    const uint64_t bit = number - options_.first_variable;
    if (bit >= options_.variables.value_or(most_variables))
      fail(fmt::format("x{} is past the last of {} variables", number,
                       options_.variables.value_or(most_variables)));
    at_ = end;
    if (bracketed && !take_any({"}", "]", ")"})) fail("expected a closing bracket");
    named_ |= uint64_t{1} << bit;
    return uint64_t{1} << bit;
  }

  const ReadOptions& options_;
  uint64_t named_ = 0;  // a bit for each variable, even if its monomials cancel
};

class NormalFormWriter final : public Writer {
 public:
  using Writer::Writer;

 private:
  /// The variables of coefficient k, each with a star behind it.
  std::string product(uint64_t k) const {
    if (options_.variable_order == BitOrder::msb) k = mirrored(k, variables_);
    std::string text;
    for (; k != 0; k &= k - 1)
      text += fmt::format("x{}*", std::countr_zero(k) + options_.first_variable);
    return text;
  }

  /// A monomial is put together from the products of the lowest byte of k and of its other bits.
  void print(const Piece& block, std::string& text) override {
    const bool mirrors = options_.variable_order == BitOrder::msb;
    if (const unsigned variables = std::bit_width(block.length - 1);
        std::exchange(variables_, variables) != variables) {
      for (uint64_t k = 0; k < std::min<uint64_t>(low_.size(), uint64_t{1} << variables); ++k)
        low_[k] = product(k);
    }
    for (size_t row = 0; row < block.terms.rows(); ++row) {
      const auto* terms = static_cast<const uint8_t*>(block.terms.data(row));
      uint64_t high_bits = 0;
      std::string high;
      for (size_t n = 0; n < block.terms.length(); ++n) {
        if (terms[n] == 0) continue;
        if (std::exchange(begun_, true)) text += " + ";
        const uint64_t k = block.offset + n;
        if (high_bits != k - k % 256) high = product(high_bits = k - k % 256);
        if (k == 0) text += "1*";
        text.append(mirrors ? high : low_[k % 256])
            .append(mirrors ? low_[k % 256] : high)
            .pop_back();
      }
      if (block.ends_row()) text += std::exchange(begun_, false) ? "\n" : "0\n";
    }
  }

  unsigned variables_ = 0;
  std::array<std::string, 256> low_;
  bool begun_ = false;
};

}  // namespace

bool is_normal_form(std::string_view line) {
  try {
    NormalFormReader({Field(2)}, line.substr(formula_start(line))).read();
    return true;
  } catch (const ExpressionError&) {
    return false;
  }
}

Parser parse_anf(Source& source, const ReadOptions& options, Assembler& out) {
  const auto read = [](const ReadOptions& reading, std::string_view text) {
    return NormalFormReader(reading, text).read();
  };
  return parse_formulas(read, source, options, out);
}

std::unique_ptr<Writer> make_anf_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<NormalFormWriter>(file, options);
}

}  // namespace binomseq::io
