// Between packed bits, bytes and written digits. Bound by memory.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// 8 * `bytes` terms that are 0 or 1 to packed bytes, and back.
void pack_bits(const uint8_t* terms, size_t bytes, uint8_t* packed);
void unpack_bits(const uint8_t* packed, size_t bytes, uint8_t* terms);

/// Copies `bytes` of packed terms that begin 1 to 7 terms into a byte.
void shift_bits(const uint8_t* in, unsigned shift, size_t bytes, uint8_t* out);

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
