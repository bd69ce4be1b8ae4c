// What stands in front of a line's terms. A label may hold numbers, so each rule here says which
// ones it claims; all others are left to become terms.
#pragma once

#include <string_view>

namespace binomseq::io {

/// Whether a line begins with a list, bare or inside a call such as array(...).
bool starts_list(std::string_view line);

/// The length of prompts and of names that end in a mark: "sage: s = ", "Output (20 bits): ".
std::size_t label_length(std::string_view line);

/// The length of the words in front of a list: "The register gave " in "The register gave (0, 1)".
std::size_t sentence_length(std::string_view line);

/// The length of the words that name a row, with the spaces behind them: "run A " in "run A 0 1 1".
/// A number among them is claimed only if a word follows it, or if it is in brackets.
std::size_t name_length(std::string_view line);

}  // namespace binomseq::io
