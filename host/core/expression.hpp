// The one parser of numbers such as 2*3^7-1, and of formulas that contain them.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include <binomseq/error.hpp>

namespace binomseq {

inline constexpr std::size_t most_index_bits = 1 << 20;

/// An error that knows where it is in the parsed text, so that a reader can say so its own way.
class ExpressionError : public InputError {
 public:
  ExpressionError(std::string_view text, std::size_t at, std::string why);

  std::size_t position;
  std::string reason;
};

}  // namespace binomseq
