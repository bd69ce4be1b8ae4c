#include "kernels/cpu/convert/digit_text.hpp"

#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/convert/digit_text.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

template <class D>
HWY_INLINE hn::Vec<D> convert_digits(D d, const char* text, uint8_t* terms) {
  const auto x = hn::Sub(hn::LoadU(d, reinterpret_cast<const uint8_t*>(text)), hn::Set(d, '0'));
  hn::StoreU(x, d, terms);
  return x;
}

size_t read_digits(uint32_t prime, const char* text, size_t size, uint8_t* terms) {
  const Tag<uint8_t> d;
  size_t at = 0;
  while (at + lanes<uint8_t> <= size &&
         all_below(d, convert_digits(d, text + at, terms + at), prime)) {
    at += lanes<uint8_t>;
  }
  for (; at < size && static_cast<uint8_t>(text[at] - '0') < prime; ++at)
    terms[at] = text[at] - '0';
  return at;
}

/// With the widest vectors that a line fills.
template <class D>
size_t read_lines_in(const DigitLines lines, const char* text, size_t most, uint8_t* terms) {
  const D d;
  constexpr size_t step = hn::MaxLanes(d);
  if constexpr (step > 1) {
    if (lines.length < step) return read_lines_in<hn::Half<D>>(lines, text, most, terms);
  }
  for (size_t line = 0; line < most; ++line, terms += lines.length) {
    auto largest = hn::Zero(d);
    for (size_t at = 0; at < lines.length; at += step) {
      const size_t column = std::min(at, lines.length - step);  // the last vector overlaps
      largest = hn::Max(largest, convert_digits(d, text + column, terms + column));
    }
    text += lines.length;
    if (!all_below(d, largest, lines.prime) || (lines.crlf && *text++ != '\r') || *text++ != '\n') {
      return line;
    }
  }
  return most;
}

size_t read_digit_lines(const DigitLines& lines, const char* text, size_t most, uint8_t* terms) {
  return read_lines_in<Tag<uint8_t>>(lines, text, most, terms);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(read_digits);
HWY_EXPORT(read_digit_lines);

size_t read_digits(uint32_t prime, const char* text, size_t size, uint8_t* terms) {
  assert(prime < 10);
  return HWY_DYNAMIC_DISPATCH(read_digits)(prime, text, size, terms);
}

size_t read_digit_lines(const DigitLines& lines, const char* text, size_t most, uint8_t* terms) {
  assert(lines.prime < 10 && lines.length != 0);
  return HWY_DYNAMIC_DISPATCH(read_digit_lines)(lines, text, most, terms);
}

}  // namespace binomseq::cpu
#endif
