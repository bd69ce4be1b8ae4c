// The one parser of numbers such as 2*3^7-1, and of formulas that contain them.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include <binomseq/error.hpp>

namespace binomseq {

inline constexpr std::size_t most_index_bits = 1 << 20;

using DigitSigns = std::array<std::string_view, 10>;
inline constexpr DigitSigns subscript_digits = {"\u2080", "\u2081", "\u2082", "\u2083", "\u2084",
                                                "\u2085", "\u2086", "\u2087", "\u2088", "\u2089"};
inline constexpr DigitSigns superscript_digits = {"\u2070", "\u00b9", "\u00b2", "\u00b3", "\u2074",
                                                  "\u2075", "\u2076", "\u2077", "\u2078", "\u2079"};

/// The digits at `at`, plain or in those signs, as plain ones. It moves `at` past them.
std::string take_digits(std::string_view text, std::size_t& at, const DigitSigns& signs);

/// An error that knows where it is in the parsed text, so that a reader can say so its own way.
class ExpressionError : public InputError {
 public:
  ExpressionError(std::string_view text, std::size_t at, std::string why);

  std::size_t position;
  std::string reason;
};

}  // namespace binomseq
