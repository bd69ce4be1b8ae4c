// Vectors turn 64 bytes into masks of a bit per byte. The masks check the syntax and show where
// the numbers are, and vectors then convert several numbers at once:
//
//   text    17, 4, 205]
//   digit   11001001110
//   starts  10001001000   digit & ~(digit << 1)
//   ends    00100100001   ~digit & (digit << 1)
//   odd     00000000001   an end that is no separator, and all else that is not expected
#include "kernels/cpu/convert/number_text.hpp"

#include <array>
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

HWY_INLINE ByteMasks masks_at(const char* text, char separator, int8_t past_digits) {
  const hn::CappedTag<int8_t, 64> d;
  ByteMasks masks;
  for (size_t at = 0; at < 64; at += hn::MaxLanes(d)) {
    const auto bits = [&](auto mask) HWY_ATTR {
      hwy::UnsignedFromSize<hn::MaxLanes(d) / 8> word = 0;
      hn::StoreMaskBits(d, mask, reinterpret_cast<uint8_t*>(&word));
      return uint64_t{word} << at;
    };
    const auto x = hn::LoadU(d, reinterpret_cast<const int8_t*>(text + at));
    masks.digit |=
        bits(hn::And(hn::Gt(x, hn::Set(d, '0' - 1)), hn::Lt(x, hn::Set(d, past_digits))));
    masks.zero |= bits(hn::Eq(x, hn::Set(d, '0')));
    masks.space |= bits(hn::Eq(x, hn::Set(d, ' ')));
    masks.separator |= bits(hn::Eq(x, hn::Set(d, static_cast<int8_t>(separator))));
  }
  return masks;
}

/// Each lane holds the bytes that end with a number. Those before its first digit are cleared, and
/// neighbours are then joined to pairs, fours and eights: "4, 205" gives 000205, 00 02 05, and 205.
template <class D>
HWY_INLINE hn::Vec<D> join_digits(D d, hn::Vec<D> bytes, hn::Vec<D>& cleared) {
  const hn::Repartition<int8_t, D> d8;
  const hn::Repartition<uint16_t, D> d16;
  const hn::Repartition<uint32_t, D> d32;
  const auto text = hn::BitCast(d8, bytes);
  const auto is_other = hn::Or(hn::Lt(text, hn::Set(d8, '0')), hn::Gt(text, hn::Set(d8, '9')));
  auto mask = hn::BitCast(d, hn::VecFromMask(d8, is_other));
  mask = hn::Or(mask, hn::ShiftRight<8>(mask));
  mask = hn::Or(mask, hn::ShiftRight<16>(mask));
  if constexpr (sizeof(hn::TFromD<D>) == 8) mask = hn::Or(mask, hn::ShiftRight<32>(mask));
  cleared = mask;
  const auto digits =
      hn::BitCast(d16, hn::AndNot(mask, hn::BitCast(d, hn::And(text, hn::Set(d8, 15)))));
  const auto pairs =
      hn::BitCast(d32, hn::ShiftRight<8>(hn::Mul(digits, hn::Set(d16, 10 << 8 | 1))));
  const auto fours = hn::ShiftRight<16>(hn::Mul(pairs, hn::Set(d32, 100 << 16 | 1)));
  if constexpr (sizeof(hn::TFromD<D>) == 4) {
    return fours;
  } else {
    return hn::Add(hn::MulEven(fours, hn::Set(d32, 10'000)),
                   hn::ShiftRight<32>(hn::BitCast(d, fours)));
  }
}

/// What is read with a number, at most.
constexpr size_t bytes_before_end = 2 * sizeof(uint64_t);

/// Numbers of up to `most` digits, on their way from the text to terms.
template <class T, size_t most>
class Numbers {
  using Word = std::conditional_t<most <= 4, uint32_t, uint64_t>;
  static constexpr size_t capacity = 256;

 public:
  HWY_INLINE void add(const char* end, size_t i) {
    std::memcpy(&low_[i], end - sizeof(Word), sizeof(Word));
    if constexpr (most > 8) std::memcpy(&high_[i], end - 2 * sizeof(Word), sizeof(Word));
  }

  /// Whether the numbers of 64 more bytes may not fit.
  static bool is_full(size_t count) { return count > capacity - 32; }

  /// Writes whole vectors. Returns whether all numbers are terms.
  HWY_INLINE bool convert(uint32_t prime, size_t count, T* out) const {
    const Tag<Word> d;
    const hn::RebindToSigned<Tag<Word>> signed_d;
    auto past = hn::Zero(signed_d);
    for (size_t i = 0; i < count; i += lanes<Word>) {
      auto cleared = hn::Zero(d);
      auto x = join_digits(d, hn::LoadU(d, &low_[i]), cleared);
      if constexpr (most > 8) {
        const auto goes_on = hn::Eq(cleared, hn::Zero(d));
        const auto high =
            hn::BitCast(Tag<uint32_t>{}, join_digits(d, hn::LoadU(d, &high_[i]), cleared));
        x = hn::Add(x, hn::IfThenElseZero(
                           goes_on, hn::MulEven(high, hn::Set(Tag<uint32_t>{}, 100'000'000))));
      }
      const auto room = hn::BitCast(signed_d, hn::Sub(hn::Set(d, prime - 1), x));
      past = hn::Or(past, hn::IfThenElseZero(hn::FirstN(signed_d, count - i), room));
      const hn::Rebind<T, Tag<Word>> narrow;
      hn::StoreU(hn::TruncateTo(narrow, x), narrow, out + i);
    }
    return hn::AllFalse(signed_d, hn::Lt(past, hn::Zero(signed_d)));
  }

 private:
  std::array<Word, most == 1 ? 1 : capacity> low_ = {};
  std::array<Word, (most > 8) ? capacity : 1> high_ = {};
};

/// The numbers that begin and end in 64 bytes, before the first odd one.
struct Window {
  uint64_t ends;
  int last_start;
  int last_end;
  bool is_last;
};

template <size_t most>
HWY_INLINE Window window_at(const NumberSyntax& syntax, const char* text) {
  const auto past_digits = static_cast<int8_t>('0' + (most == 1 ? syntax.prime : 10));
  const auto [digit, zero, space, separator] = masks_at(text, syntax.separator, past_digits);
  uint64_t too_long = digit;
  for (size_t i = 1; i <= most; ++i) too_long &= digit >> i;
  const uint64_t starts = digit & ~(digit << 1);
  uint64_t ends = ~digit & digit << 1;
  const uint64_t misplaced = syntax.separator == ' ' ? 0 : separator ^ ends;
  const uint64_t odd =
      ~(digit | space | separator) | misplaced | too_long | (starts & zero & digit >> 1);
  ends &= odd ^ (odd - 1);  // up to the first odd byte
  const int last_end = 63 - std::countl_zero(ends | 1);
  return {ends, 63 - std::countl_zero(starts & ((uint64_t{1} << last_end) - 1)), last_end,
          odd != 0 || ends == 0};
}

template <class T>
struct NumberCursor {
  const char* last_start;
  const char* last_end;
  T* out;
};

/// Reads from `text` up to the first odd byte, or to somewhat before a number that is p or more. It
/// begins with a number, or with spaces before one.
template <class T, size_t most>
HWY_INLINE NumberCursor<T> read_stretch(const NumberSyntax syntax, std::string_view all,
                                        const char* text, Numbers<T, most>& numbers, T* out) {
  const char* stop = all.data() + all.size() - number_text_margin;
  NumberCursor<T> checked{text, text, out};
  NumberCursor<T> seen = checked;
  size_t count = 0;
  for (bool more = text < stop; more;) {
    const Window window = window_at<most>(syntax, text);
    char copy[bytes_before_end + 64];
    const char* from = text;
    if (most != 1 && text < all.data() + bytes_before_end) {
      std::memset(copy, ' ', bytes_before_end);
      from = static_cast<char*>(std::memcpy(copy + bytes_before_end, text, 64));
    }
    for (uint64_t ends = window.ends; ends != 0; ends &= ends - 1, ++count) {
      const char* end = from + __builtin_ctzll(ends);
      most == 1 ? void(checked.out[count] = end[-1] - '0') : numbers.add(end, count);
    }
    if (window.ends != 0)
      seen = {text + window.last_start, text + window.last_end, checked.out + count};
    text += window.last_end + 1;
    more = !window.is_last && text < stop;
    if (more && !numbers.is_full(count)) continue;
    if (most != 1 && !numbers.convert(syntax.prime, count, checked.out)) break;
    checked = seen;
    count = 0;
  }
  return checked;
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
  Numbers<T, most> pending;
  size_t count = 0;
  for (; at < stop && has_at(at, lines.before); ++count, out += lines.length) {
    const auto cursor =
        read_stretch<T, most>(lines.syntax, text, at + lines.before.size(), pending, out);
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
