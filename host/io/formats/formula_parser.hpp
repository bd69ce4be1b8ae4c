// The parser of the formats that have a formula to a line, which becomes one period of
// coefficients.
#pragma once

#include <utility>
#include <vector>

#include "host/io/parser.hpp"

namespace binomseq::io {

struct Formula {
  uint64_t length;
  std::vector<std::pair<uint64_t, uint32_t>> coefficients = {};  ///< by ascending k
};

/// Where a line's formula begins: behind LaTeX's $, and a name such as "f(x) = ".
size_t formula_start(std::string_view line);

/// Whether a line is a normal form, in any number of variables.
bool is_normal_form(std::string_view line);

/// Throws ExpressionError.
using FormulaReader = Formula(const ReadOptions& options, std::string_view text);

Parser parse_formulas(FormulaReader* read, Source& source, const ReadOptions& options,
                      Assembler& out);

}  // namespace binomseq::io
