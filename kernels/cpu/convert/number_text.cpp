// Vectors turn 64 bytes into masks of a bit per byte. The masks check the syntax and show where
// the numbers are, and each number then takes a few multiplications:
//
//   text    17, 4, 205]
//   digit   11001001110
//   starts  10001001000   digit & ~(digit << 1)
//   ends    00100100001   ~digit & (digit << 1)
//   odd     00000000001   an end that is no separator, and all else that is not expected
#include "kernels/cpu/convert/number_text.hpp"

#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/convert/number_text.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

struct ByteMasks {
  uint64_t digit = 0;
  uint64_t zero = 0;
  uint64_t space = 0;
  uint64_t separator = 0;
};

HWY_INLINE ByteMasks masks_at(const char* text, char separator) {
  const hn::CappedTag<int8_t, 64> d;
  ByteMasks masks;
  for (size_t at = 0; at < 64; at += hn::MaxLanes(d)) {
    const auto bits = [&](auto mask) HWY_ATTR {
      uint64_t word = 0;
      hn::StoreMaskBits(d, mask, reinterpret_cast<uint8_t*>(&word));
      return word << at;
    };
    const auto x = hn::LoadU(d, reinterpret_cast<const int8_t*>(text + at));
    masks.digit |= bits(hn::And(hn::Gt(x, hn::Set(d, '0' - 1)), hn::Lt(x, hn::Set(d, '9' + 1))));
    masks.zero |= bits(hn::Eq(x, hn::Set(d, '0')));
    masks.space |= bits(hn::Eq(x, hn::Set(d, ' ')));
    masks.separator |= bits(hn::Eq(x, hn::Set(d, static_cast<int8_t>(separator))));
  }
  return masks;
}

/// Up to as many digits as a Word has bytes. Neighbours are joined to pairs, fours and eights.
template <class Word>
HWY_INLINE uint32_t join_digits(const char* text, size_t digits) {
  Word x = 0;
  std::memcpy(&x, text, sizeof(x));
  x = x << (8 * (sizeof(x) - digits)) & static_cast<Word>(0x0F0F0F0F0F0F0F0F);
  x = x * (10 << 8 | 1) >> 8 & static_cast<Word>(0x00FF00FF00FF00FF);
  x = x * (100 << 16 | 1) >> 16 & static_cast<Word>(0x0000FFFF0000FFFF);
  if constexpr (sizeof(x) == 8) x = x * (uint64_t{10000} << 32 | 1) >> 32;
  return x;
}

/// The number, or one that is no term if it has more than `most` digits.
template <size_t most>
HWY_INLINE uint64_t number_at(const char* text, size_t digits) {
  if (digits > most) return UINT64_MAX;
  if constexpr (most == 1) {
    return *text - '0';
  } else if constexpr (most <= 8) {
    return join_digits<std::conditional_t<most <= 4, uint32_t, uint64_t>>(text, digits);
  } else {
    if (digits <= 8) return join_digits<uint64_t>(text, digits);
    return uint64_t{join_digits<uint32_t>(text, digits - 8)} * 100'000'000 +
           join_digits<uint64_t>(text + digits - 8, 8);
  }
}

template <class T>
struct NumberCursor {
  const char* last_start;
  const char* last_end;
  T* out;
};

/// Reads up to the first odd byte. The text begins with a number, or with spaces before one.
template <class T, size_t most>
HWY_INLINE NumberCursor<T> read_stretch(const NumberSyntax syntax, const char* text,
                                        const char* stop, T* out) {
  NumberCursor<T> cursor{text, text, out};
  while (text < stop) {
    const auto [digit, zero, space, separator] = masks_at(text, syntax.separator);
    uint64_t starts = digit & ~(digit << 1);
    uint64_t ends = ~digit & digit << 1;
    const uint64_t misplaced = syntax.separator == ' ' ? 0 : separator ^ ends;
    const uint64_t odd = ~(digit | space | separator) | misplaced | (starts & zero & digit >> 1);
    ends &= odd ^ (odd - 1);  // up to the first odd byte
    if (ends == 0) break;
    for (; ends != 0; starts &= starts - 1, ends &= ends - 1) {
      const char* start = text + std::countr_zero(starts);
      const char* end = text + std::countr_zero(ends);
      const uint64_t number = number_at<most>(start, end - start);
      if (number >= syntax.prime) return cursor;
      *cursor.out = static_cast<T>(number);
      cursor = {start, end, cursor.out + 1};
    }
    if (odd != 0) break;
    text = cursor.last_end + 1;
  }
  return cursor;
}

HWY_INLINE bool has_at(const char* text, std::string_view wanted) {
  for (const char c : wanted) {
    if (*text++ != c) return false;
  }
  return true;
}

/// A length of 0 asks for one stretch of numbers, and not for lines.
template <class T, size_t most>
NumbersRead read_as(const NumberLines lines, std::string_view text, void* terms) {
  const char* stop = text.data() + text.size() - number_text_margin;
  const char* at = text.data();
  T* out = static_cast<T*>(terms);
  size_t count = 0;
  for (; at < stop && has_at(at, lines.before); ++count, out += lines.length) {
    const auto cursor = read_stretch<T, most>(lines.syntax, at + lines.before.size(), stop, out);
    const auto numbers = static_cast<size_t>(cursor.out - out);
    if (lines.length == 0 && numbers != 0)
      return {numbers - 1, static_cast<size_t>(cursor.last_start - at)};
    if (numbers == 0 || numbers != lines.length || !has_at(cursor.last_end, lines.after)) break;
    at = cursor.last_end + lines.after.size();
  }
  return {count, static_cast<size_t>(at - text.data())};
}

NumbersRead read_number_lines(const NumberLines& lines, std::string_view text, void* terms) {
  const uint32_t prime = lines.syntax.prime;
  if (lines.syntax.type == TermType::u8)
    return prime < 10 ? read_as<uint8_t, 1>(lines, text, terms)
                      : read_as<uint8_t, 3>(lines, text, terms);
  if (lines.syntax.type == TermType::u16) return read_as<uint16_t, 5>(lines, text, terms);
  return read_as<uint32_t, 10>(lines, text, terms);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(read_number_lines);

NumbersRead read_number_lines(const NumberLines& lines, std::string_view text, void* terms) {
  assert(lines.syntax.type != TermType::bit && lines.after.size() <= number_text_margin - 64);
  if (text.size() <= number_text_margin) return {0, 0};
  return HWY_DYNAMIC_DISPATCH(read_number_lines)(lines, text, terms);
}

NumbersRead read_numbers(const NumberSyntax& syntax, std::string_view text, void* terms) {
  return read_number_lines({syntax, 0, "", ""}, text, terms);
}

}  // namespace binomseq::cpu
#endif
