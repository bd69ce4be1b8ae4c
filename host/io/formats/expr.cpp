// expr: a row of coefficients as a formula on one line. 1020 is "C(n,0) + 2*C(n,2)".

#include <algorithm>
#include <charconv>
#include <cstring>
#include <utility>

#include <binomseq/combination.hpp>

#include "host/core/numbers/digits.hpp"
#include "host/core/numbers/expression.hpp"
#include "host/io/formats/formula_parser.hpp"
#include "host/io/writer.hpp"
#include "kernels/cpu/measure/scans.hpp"

namespace binomseq::io {
namespace {

Formula read_binomial_sum(const ReadOptions& options, std::string_view text) {
  const Combination sum(options.field, text);
  const auto& summands = sum.summands();
  const Index period =
      period_of_binomial(summands.empty() ? 0 : summands.back().k, options.field.prime());
  if (period > longest_whole_period)
    throw ExpressionError(
        text, 0,
        fmt::format("one period has {} terms\n'generate --expr' gives a part of it",
                    abridged(period)));
  Formula formula{.length = period.to_uint64().value_or(0)};
  for (const Summand& summand : summands)
    formula.coefficients.emplace_back(summand.k.to_uint64().value_or(0), summand.coefficient);
  return formula;
}

/// A short text in a fixed number of bytes, so that appending it is one copy without a branch.
template <size_t Bytes>
struct Snippet {
  Snippet() = default;
  explicit Snippet(const std::string& text) : size(text.copy(bytes.data(), Bytes)) {}

  char* append(char* out) const {
    std::memcpy(out, bytes.data(), Bytes);
    return out + size;
  }

  std::array<char, Bytes> bytes = {};
  size_t size = 0;
};

/// A summand is pasted from three snippets: " + 2*" "C(n,17" "005)" is 2*C(n,17005).
struct SummandSnippets {
  static constexpr uint32_t count = 1000;

  SummandSnippets() {
    for (uint32_t i = 0; i < count; ++i) {
      factors.at(i) = Snippet<8>(i == 1 ? " + " : fmt::format(" + {}*", i));
      small_k.at(i) = Snippet<4>(fmt::format("{})", i));
      last_digits.at(i) = Snippet<4>(fmt::format("{:03})", i));
    }
  }

  std::array<Snippet<8>, count> factors;
  std::array<Snippet<4>, count> small_k;
  std::array<Snippet<4>, count> last_digits;
};

constexpr std::string_view plus_sign = " + ";
constexpr size_t widest_summand = 48;  // with what a snippet copies past its end

/// Writes each summand with a plus sign before it.
template <class T>
char* print_summands(const T* coefficients, uint64_t first, size_t count, char* out) {
  static const SummandSnippets snippets;
  static const Snippet<24> small_head("C(n,");
  for (uint64_t k = first; k < first + count;) {
    const uint64_t thousands = k / SummandSnippets::count;
    const uint64_t base = thousands * SummandSnippets::count;
    const auto head = thousands == 0 ? small_head : Snippet<24>(fmt::format("C(n,{}", thousands));
    const auto* tails = (thousands == 0 ? snippets.small_k : snippets.last_digits).data();
    for (const uint64_t end = std::min(first + count, base + SummandSnippets::count); k < end;
         ++k) {
      const uint32_t coefficient = coefficients[k - first];
      char* at = out;
      if (coefficient < SummandSnippets::count) {
        at = snippets.factors[coefficient].append(at);
      } else {
        at = std::to_chars(snippets.factors[1].append(at), at + widest_summand, coefficient).ptr;
        *at++ = '*';
      }
      at = tails[k - base].append(head.append(at));
      out += (at - out) * (coefficient != 0 ? 1 : 0);  // a zero is written, and then overwritten
    }
  }
  return out;
}

class ExprWriter final : public Writer {
 public:
  using Writer::Writer;

 private:
  void print(const Piece& block, std::string& /*text*/) override {
    constexpr size_t step = 2000;
    const size_t length = block.terms.length();
    for (size_t row = 0; row < block.terms.rows(); ++row) {
      for (size_t k = 0; k < length; k += step) {
        const ConstView part = columns_of(block.terms.slice(row, 1), k, std::min(step, length - k));
        print_part(part, block.offset + k);
      }
      if (block.ends_row()) file_.write(std::exchange(begun_, false) ? "\n" : "0\n");
    }
  }

  void print_part(ConstView part, uint64_t first) {
    uint64_t used = 0;
    cpu::find_ends(part.type(), part.data(), 1, part.length(), &used);
    if (used == 0) return;
    text_.resize(std::max(text_.size(), used * widest_summand));
    const char* end = with_element_type(part.type(), [&]<class T>(T) {
      return print_summands(static_cast<const T*>(part.data()), first, used, text_.data());
    });
    const char* start = text_.data() + (std::exchange(begun_, true) ? 0 : plus_sign.size());
    file_.write({start, end});
  }

  std::string text_;  // is kept at full size, since growing a string fills it with zeros
  bool begun_ = false;
};

}  // namespace

Parser parse_expr(Source& source, const ReadOptions& options, Assembler& out) {
  return parse_formulas(read_binomial_sum, source, options, out);
}

std::unique_ptr<Writer> make_expr_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<ExprWriter>(file, options);
}

}  // namespace binomseq::io
