// Reads text that has one decimal digit per term into bytes, for p < 10. This is the parser's fast
// path: it stops at anything else, and leaves that to the caller. Bound by memory.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// Reads the digits below p at the front of `text`, and returns their number. `terms` has room for
/// `size`.
size_t read_digits(uint32_t prime, const char* text, size_t size, uint8_t* terms);

/// Lines of digits that all look alike.
struct DigitLines {
  uint32_t prime;
  size_t length;
  bool crlf;  ///< a line ends with \r\n, not with \n
};

/// Reads such lines from the front of `text`, at most `most`, and returns their number.
size_t read_digit_lines(const DigitLines& lines, const char* text, size_t most, uint8_t* terms);

}  // namespace binomseq::cpu
