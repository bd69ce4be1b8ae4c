// A message that names an option puts it in backticks, as in "give `--length all`". Each front end
// then spells the option in its own way.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <binomseq/error.hpp>

namespace binomseq {

enum class OptionStyle : std::uint8_t {
  flags,     ///< --length all, --drop-rest
  keywords,  ///< length="all", drop_rest=True
};

std::string spelt(std::string_view message, OptionStyle style);

/// Its what() has flags.
class HintedError : public InputError {
 public:
  explicit HintedError(std::string marked)
      : InputError(spelt(marked, OptionStyle::flags)), message(std::move(marked)) {}

  std::string message;  ///< with the backticks
};

}  // namespace binomseq
