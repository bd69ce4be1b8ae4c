// What stands in front of a line's terms. A label may hold numbers, so each rule here says which
// ones it claims; all others are left to become terms.
#pragma once

#include "host/io/text/dialects.hpp"

namespace binomseq::io {

/// Where rows begin with names, no line is taken for a sentence.
LineStart start_of(std::string_view line, bool may_be_sentence = true);

/// Whether a line begins with a list, bare or inside a call such as array(...).
bool starts_list(std::string_view line);

/// The length of prompts and of names that end in a mark: "sage: s = ", "Output (20 bits): ".
std::size_t label_length(std::string_view line);

/// The length of the words that name a row, with the spaces behind them: "run A " in "run A 0 1 1".
/// A number among them is claimed only if a word follows it, or if it is in brackets.
std::size_t name_length(std::string_view line);

}  // namespace binomseq::io
