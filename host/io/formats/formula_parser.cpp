#include "host/io/formats/formula_parser.hpp"

#include <algorithm>

#include "host/core/numbers/expression.hpp"
#include "host/io/text/line_start.hpp"
#include "host/io/text/number_syntax.hpp"
#include "host/io/text/tokenizer.hpp"

namespace binomseq::io {
namespace {

/// The rest of the line, up to a comment.
std::string take_formula(Tokenizer& tokens) {
  constexpr size_t longest_formula = 64 << 20;
  const Place start = tokens.place();
  std::string text;
  for (std::string_view part = tokens.line(); !part.empty(); part = tokens.line()) {
    text += part;
    tokens.source().skip(part.size());
    if (text.size() > longest_formula)
      tokens.fail(start, "the formula is longer than the limit of 64 MiB");
  }
  return text.substr(0, text.find('#'));
}

Formula read_formula(FormulaReader* read, Tokenizer& tokens, const ReadOptions& options) {
  const Place start = tokens.place();
  try {
    Formula formula = read(options, take_formula(tokens));
    const uint64_t length = options.assembly.cut.value_or(whole_input);
    const uint64_t needed =
        formula.coefficients.empty() ? 0 : formula.coefficients.back().first + 1;
    if (needed > length)
      tokens.fail(start, "this formula has {} coefficients, which is more than `--length {}`",
                  needed, length);
    if (length != whole_input) formula.length = length;
    return formula;
  } catch (const ExpressionError& error) {
    tokens.fail({start.line, start.column + error.position}, "{}", error.reason);
  }
}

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

Parser parse_formulas(FormulaReader* read, Source& source, const ReadOptions& options,
                      Assembler& out) {
  for (Tokenizer tokens(source); tokens.skip_blank_lines();) {
    tokens.skip(formula_start(tokens.line()));
    out.begin_row(tokens.place());
    const Formula formula = read_formula(read, tokens, options);
    out.expect_row(formula.length);
    auto next = formula.coefficients.begin();
    for (uint64_t first = 0; first < formula.length; first += Source::look_ahead) {
      const size_t count = std::min<uint64_t>(formula.length - first, Source::look_ahead);
      const View part(out.room(count), out.type(), 1, count);
      zero_terms(row_of(part), count);
      for (; next != formula.coefficients.end() && next->first < first + count; ++next)
        part.set(0, next->first - first, next->second);
      out.commit(count, formula.length);
      co_yield Pause();
    }
  }
}

}  // namespace binomseq::io
