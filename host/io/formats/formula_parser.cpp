#include "host/io/formats/formula_parser.hpp"

#include <algorithm>

#include "host/core/expression.hpp"
#include "host/io/text/line_start.hpp"
#include "host/io/text/tokenizer.hpp"

namespace binomseq::io {
namespace {

class FormulaParser final : public Parser {
 public:
  FormulaParser(Source& source, const ReadOptions& options, FormulaReader* read)
      : tokens_(source), options_(options), read_(read) {}

  bool step(Assembler& out) override {
    if (done_ == formula_.length && !read_formula(out)) return false;
    const size_t count = std::min<uint64_t>(formula_.length - done_, Source::look_ahead);
    const View part(out.room(count), out.type(), 1, count);
    zero_terms(row_of(part), count);
    for (; next_ < formula_.coefficients.size(); ++next_) {
      const auto [k, coefficient] = formula_.coefficients[next_];
      if (k >= done_ + count) break;
      part.set(0, k - done_, coefficient);
    }
    out.commit(count, formula_.length);
    done_ += count;
    return true;
  }

 private:
  bool read_formula(Assembler& out) {
    if (!tokens_.skip_blank_lines()) return false;
    tokens_.skip(label_length(tokens_.line()));
    const Place start = tokens_.place();
    try {
      formula_ = read_(options_, whole_line(start));
    } catch (const ExpressionError& error) {
      tokens_.fail({start.line, start.column + error.position}, error.reason);
    }
    done_ = next_ = 0;
    out.begin_row(start);
    out.expect_row(formula_.length);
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
  const ReadOptions& options_;
  FormulaReader* read_;
  Formula formula_{0};
  size_t next_ = 0;
  uint64_t done_ = 0;
};

}  // namespace

std::unique_ptr<Parser> make_formula_parser(Source& source, const ReadOptions& options,
                                            FormulaReader* read) {
  return std::make_unique<FormulaParser>(source, options, read);
}

}  // namespace binomseq::io
