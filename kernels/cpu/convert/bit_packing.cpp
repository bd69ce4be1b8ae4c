#include "kernels/cpu/convert/bit_packing.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/convert/bit_packing.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/bits-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

// Highway's masks put the first lane into the lowest bit, and packed terms into the highest.

void pack_bits(const uint8_t* terms, size_t bytes, uint8_t* packed) {
  const Tag<uint8_t> d;
  constexpr size_t step = lanes<uint8_t> / 8;
  size_t at = 0;
  for (; at + step <= bytes; at += step) {
    uint8_t bits[8];
    const auto x = reverse_eights(hn::LoadU(d, terms + 8 * at));
    hn::StoreMaskBits(d, hn::Eq(x, hn::Set(d, 1)), bits);
    std::memcpy(packed + at, bits, step);
  }
  for (; at < bytes; ++at) {
    unsigned byte = 0;
    for (size_t i = 0; i < 8; ++i) byte = 2 * byte + (terms[8 * at + i] == 1 ? 1 : 0);
    packed[at] = byte;
  }
}

void unpack_bits(const uint8_t* packed, size_t bytes, uint8_t* terms) {
  const Tag<uint8_t> d;
  constexpr size_t step = lanes<uint8_t> / 8;
  size_t at = 0;
  for (; at + step <= bytes; at += step) {
    uint8_t bits[8] = {};
    std::memcpy(bits, packed + at, step);
    const auto x = hn::IfThenElseZero(hn::LoadMaskBits(d, bits), hn::Set(d, 1));
    hn::StoreU(reverse_eights(x), d, terms + 8 * at);
  }
  for (size_t i = 8 * at; i < 8 * bytes; ++i) terms[i] = (packed[i / 8] >> (7 - i % 8)) & 1U;
}

void shift_bits(const uint8_t* in, unsigned shift, size_t bytes, uint8_t* out) {
  const Tag<uint8_t> d;
  size_t at = 0;
  for (const int up = static_cast<int>(shift); at + lanes<uint8_t> <= bytes; at += lanes<uint8_t>) {
    const auto high = hn::ShiftLeftSame(hn::LoadU(d, in + at), up);
    hn::StoreU(hn::Or(high, hn::ShiftRightSame(hn::LoadU(d, in + at + 1), 8 - up)), d, out + at);
  }
  for (; at < bytes; ++at) out[at] = in[at] << shift | in[at + 1] >> (8 - shift);
}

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

HWY_EXPORT(pack_bits);
HWY_EXPORT(unpack_bits);
HWY_EXPORT(shift_bits);
HWY_EXPORT(read_digits);
HWY_EXPORT(read_digit_lines);

void pack_bits(const uint8_t* terms, size_t bytes, uint8_t* packed) {
  HWY_DYNAMIC_DISPATCH(pack_bits)(terms, bytes, packed);
}

void unpack_bits(const uint8_t* packed, size_t bytes, uint8_t* terms) {
  HWY_DYNAMIC_DISPATCH(unpack_bits)(packed, bytes, terms);
}

void shift_bits(const uint8_t* in, unsigned shift, size_t bytes, uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(shift_bits)(in, shift, bytes, out);
}

size_t read_digits(uint32_t prime, const char* text, size_t size, uint8_t* terms) {
  return HWY_DYNAMIC_DISPATCH(read_digits)(prime, text, size, terms);
}

size_t read_digit_lines(const DigitLines& lines, const char* text, size_t most, uint8_t* terms) {
  return HWY_DYNAMIC_DISPATCH(read_digit_lines)(lines, text, most, terms);
}

}  // namespace binomseq::cpu
#endif
