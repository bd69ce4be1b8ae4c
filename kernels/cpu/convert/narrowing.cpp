#include "kernels/cpu/convert/narrowing.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/convert/narrowing.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// A vector of To from as many wider values. Each halving keeps the low halves, and collects the
/// high ones in `dropped`.
template <class From, class To>
HWY_INLINE Vector<To> load_narrowed(const uint8_t* from, Vector<uint8_t>& dropped) {
  const Tag<To> d;
  if constexpr (sizeof(From) == sizeof(To)) {
    return hn::BitCast(d, hn::LoadU(Tag<uint8_t>{}, from));
  } else {
    using Wide = hwy::MakeWide<To>;
    const auto low = load_narrowed<From, Wide>(from, dropped);
    const auto high = load_narrowed<From, Wide>(from + lanes<Wide> * sizeof(From), dropped);
    dropped = hn::Or(
        dropped, hn::BitCast(Tag<uint8_t>{}, hn::ShiftRight<8 * sizeof(To)>(hn::Or(low, high))));
    return hn::ConcatEven(d, hn::BitCast(d, high), hn::BitCast(d, low));
  }
}

template <class From, class To>
bool narrow_as(const uint8_t* from, size_t count, uint32_t most, To* to) {
  size_t at = 0;
  uint64_t largest = 0;
  if constexpr (sizeof(From) >= sizeof(To)) {
    const Tag<To> d;
    auto dropped = hn::Zero(Tag<uint8_t>{});
    auto maxima = hn::Zero(d);
    for (; at + lanes<To> <= count; at += lanes<To>) {
      prefetch(from + at * sizeof(From) + tuning::prefetch_bytes, lanes<To> * sizeof(From));
      const auto terms = load_narrowed<From, To>(from + at * sizeof(From), dropped);
      maxima = hn::Max(maxima, terms);
      hn::StoreU(terms, d, to + at);
    }
    if (!all_below(Tag<uint8_t>{}, dropped, 1) || !all_below(d, maxima, most + 1)) return false;
  }
  for (; at < count; ++at) {
    From value = 0;
    std::memcpy(&value, from + at * sizeof(From), sizeof(From));
    largest = std::max<uint64_t>(largest, value);
    to[at] = static_cast<To>(value);
  }
  return largest <= most;
}

bool narrow_terms(const Integers& from, uint32_t most, TermType type, void* to) {
  // Read as unsigned, a negative number is in the upper half of its type's range.
  if (from.is_signed) most = std::min<uint64_t>(most, (uint64_t{1} << (8 * from.bytes - 1)) - 1);
  return with_element_type(type, [&]<class To>(To) {
    const auto* bytes = static_cast<const uint8_t*>(from.data);
    auto* terms = static_cast<To*>(to);
    switch (from.bytes) {
      case 1:
        return narrow_as<uint8_t>(bytes, from.count, most, terms);
      case 2:
        return narrow_as<uint16_t>(bytes, from.count, most, terms);
      case 4:
        return narrow_as<uint32_t>(bytes, from.count, most, terms);
      case 8:
        return narrow_as<uint64_t>(bytes, from.count, most, terms);
      default:
        throw std::logic_error("no integer has so many bytes");
    }
  });
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(narrow_terms);

bool narrow_terms(const Integers& from, uint32_t most, TermType type, void* to) {
  assert(type != TermType::bit && uint64_t{most} >> 8 * element_bytes(type) == 0);
  return HWY_DYNAMIC_DISPATCH(narrow_terms)(from, most, type, to);
}

}  // namespace binomseq::cpu
#endif
