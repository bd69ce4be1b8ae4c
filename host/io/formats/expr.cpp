// expr: a row of coefficients as a formula on one line. 1020 is "C(n,0) + 2*C(n,2)".
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include <binomseq/combination.hpp>

#include "host/core/digits.hpp"
#include "host/core/expression.hpp"
#include "host/core/message.hpp"
#include "host/io/formats/line_writer.hpp"
#include "host/io/text/line_start.hpp"
#include "host/io/text/tokenizer.hpp"

namespace binomseq::io {
namespace {

/// Each formula becomes one period of coefficients.
class ExprParser final : public Parser {
 public:
  ExprParser(Source& source, const ReadOptions& options) : tokens_(source), field_(options.field) {}

  bool step(Assembler& out) override {
    if (done_ == length_ && !read_formula(out)) return false;
    const size_t count = std::min<uint64_t>(length_ - done_, Source::look_ahead);
    const View part(out.room(count), out.type(), 1, count);
    zero_terms(row_of(part), count);
    for (const auto& summands = formula_.summands(); next_ < summands.size(); ++next_) {
      const uint64_t k = summands[next_].k.to_uint64().value_or(0);
      if (k >= done_ + count) break;
      part.set(0, k - done_, summands[next_].coefficient);
    }
    out.commit(count, length_);
    done_ += count;
    return true;
  }

 private:
  bool read_formula(Assembler& out) {
    if (!tokens_.skip_blank_lines()) return false;
    tokens_.skip(label_length(tokens_.line()));
    const Place start = tokens_.place();
    try {
      formula_ = Combination(field_, whole_line(start));
    } catch (const ExpressionError& error) {
      tokens_.fail({start.line, start.column + error.position}, error.reason);
    }
    const auto& summands = formula_.summands();
    const Index period =
        period_of_binomial(summands.empty() ? 0 : summands.back().k, field_.prime());
    if (period > longest_whole_period) {
      tokens_.fail(start,
                   fmt::format("one period has {} terms\n'generate --expr' gives a part of it",
                               abridged(period)));
    }
    length_ = period.to_uint64().value_or(0);
    done_ = next_ = 0;
    out.begin_row(start);
    out.expect_row(length_);
    return true;
  }

  std::string whole_line(Place start) {
    constexpr size_t longest_formula = 64 << 20;
    std::string text;
    for (std::string_view part = tokens_.line(); !part.empty(); part = tokens_.line()) {
      text += part;
      tokens_.source().skip(part.size());
      if (text.size() > longest_formula)
        tokens_.fail(start, "the formula is longer than the limit of 64 MiB");
    }
    return text.substr(0, text.find('#'));
  }

  Tokenizer tokens_;
  Field field_;
  Combination formula_;
  size_t next_ = 0;
  uint64_t length_ = 0;
  uint64_t done_ = 0;
};

class ExprWriter final : public LineWriter {
 public:
  using LineWriter::LineWriter;

 private:
  void print(const Piece& block) override {
    for (size_t row = 0; row < block.terms.rows(); ++row) {
      for (size_t k = 0; k < block.terms.length(); ++k) {
        const uint32_t coefficient = block.terms(row, k);
        if (coefficient == 0) continue;
        if (std::exchange(begun_, true)) text_ += " + ";
        if (coefficient != 1) text_ += fmt::format("{}*", coefficient);
        text_ += fmt::format("C(n,{})", block.offset + k);
      }
      if (block.ends_row()) text_ += std::exchange(begun_, false) ? "\n" : "0\n";
    }
    flush();
  }

  bool begun_ = false;
};

}  // namespace

std::unique_ptr<Parser> make_expr_parser(Source& source, const ReadOptions& options) {
  return std::make_unique<ExprParser>(source, options);
}

std::unique_ptr<Writer> make_expr_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<ExprWriter>(file, options);
}

}  // namespace binomseq::io
