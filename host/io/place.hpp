// Where in an input something is, and errors that say so.
#pragma once

#include <fmt/format.h>

#include "host/core/messages/hints.hpp"
#include "host/core/messages/message.hpp"

namespace binomseq::io {

/// A place in a text. Line 0 stands for none.
struct Place {
  uint64_t line = 0;
  uint64_t column = 0;

  std::string in(const std::string& file) const {
    return line == 0 ? file : fmt::format("{}:{}:{}", file, line, column);
  }
};

/// Throws InputError with the message "WHERE: WHY".
template <class... Values>
[[noreturn]] void fail_at(const std::string& where, fmt::format_string<Values...> why,
                          Values&&... values) {
  throw HintedError(where + ": " + fmt::format(why, std::forward<Values>(values)...));
}

}  // namespace binomseq::io
