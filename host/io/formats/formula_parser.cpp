#include "host/io/formats/formula_parser.hpp"

#include <algorithm>

#include "host/core/numbers/expression.hpp"
#include "host/io/text/line_start.hpp"
#include "host/io/text/number_syntax.hpp"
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
    tokens_.skip(formula_start(tokens_.line()));
    const Place start = tokens_.place();
    try {
      formula_ = read_(options_, whole_line(start));
    } catch (const ExpressionError& error) {
      tokens_.fail({start.line, start.column + error.position}, "{}", error.reason);
    }
    if (const uint64_t length = options_.assembly.cut.value_or(whole_input);
        length != whole_input) {
      const uint64_t needed =
          formula_.coefficients.empty() ? 0 : formula_.coefficients.back().first + 1;
      if (needed > length)
        tokens_.fail(start, "this formula has {} coefficients, which is more than `--length {}`",
                     needed, length);
      formula_.length = length;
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

size_t formula_start(std::string_view line) {
  const size_t indent = std::min(line.find_first_not_of(" \t$"), line.size());
  const size_t label = label_length(line.substr(indent));
  // The left side of an equation is no name.
  const std::string_view name = line.substr(indent, label);
  const std::string_view bare = name.substr(0, name.find_first_of("[({"));
  const bool is_sum = bare.find_first_of("+*^&\\") != npos ||
                      name.find_first_of("+*", name.find_last_of(")]}")) != npos ||
                      name.find("\u2295") != npos || name.starts_with("C(n,");
  if (label == 0 || is_sum) return line.substr(indent).starts_with('.') ? 0 : indent;
  return indent + label;
}

std::unique_ptr<Parser> make_formula_parser(Source& source, const ReadOptions& options,
                                            FormulaReader* read) {
  return std::make_unique<FormulaParser>(source, options, read);
}

}  // namespace binomseq::io
