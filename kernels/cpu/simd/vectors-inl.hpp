// Vector arithmetic mod p on whole-number lanes, and the stores that every kernel ends with.
// Highway includes this once per target.
#if defined(BINOMSEQ_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_VECTORS_INL
#undef BINOMSEQ_VECTORS_INL
#else
#define BINOMSEQ_VECTORS_INL
#endif

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "kernels/common/terms.hpp"
#include "kernels/cpu/tuning.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::ScalableTag<T>;
template <class T>
using Vector = hn::Vec<Tag<T>>;
template <class T>
inline constexpr size_t lanes = hn::MaxLanes(Tag<T>{});

/// Arithmetic for a p of at most half the lanes' range. Lanes are unsigned, so of a - b and a - b +
/// p the residue is the smaller: for bytes and p = 7, 2 - 5 gives min(253, 4).
template <class D>
struct NarrowPrime {
  using Lanes = D;
  using V = hn::Vec<D>;
  V prime;

  explicit NarrowPrime(uint32_t p) : prime(hn::Set(D{}, static_cast<hn::TFromD<D>>(p))) {}

  HWY_INLINE V subtract(V a, V b) const {
    const V difference = hn::Sub(a, b);
    return hn::Min(difference, hn::Add(difference, prime));
  }
  HWY_INLINE V add(V a, V b) const {
    const V sum = hn::Add(a, b);
    return hn::Min(sum, hn::Sub(sum, prime));
  }
};

/// Arithmetic for any p that the lanes hold, at one more instruction.
template <class D>
struct WidePrime {
  using Lanes = D;
  using V = hn::Vec<D>;
  V prime;

  explicit WidePrime(uint32_t p) : prime(hn::Set(D{}, static_cast<hn::TFromD<D>>(p))) {}

  HWY_INLINE V subtract(V a, V b) const { return combine(a, hn::Sub(prime, b), b); }
  HWY_INLINE V add(V a, V b) const { return combine(a, b, hn::Sub(prime, b)); }

 private:
  /// a + plus, which is a - minus mod p.
  static HWY_INLINE V combine(V a, V plus, V minus) {
    if constexpr (sizeof(hn::TFromD<D>) <= 2) {
      return hn::Min(hn::Sub(a, minus), hn::SaturatedAdd(a, plus));
    } else {
      // Before AVX-512 there is an unsigned maximum, but no unsigned comparison.
      return hn::IfThenElse(hn::Eq(hn::Max(a, minus), a), hn::Sub(a, minus), hn::Add(a, plus));
    }
  }
};

template <class T>
bool is_narrow(uint32_t prime) {
  return prime <= hwy::LimitsMax<T>() / 2;
}

/// Whether every lane is below p.
template <class D>
bool all_below(D d, hn::Vec<D> largest, uint32_t prime) {
  const auto limit = hn::Set(d, static_cast<hn::TFromD<D>>(prime - 1));
  return hn::AllTrue(d, hn::Eq(hn::Max(largest, limit), limit));
}

/// Loads an integer of any width for each 64-bit lane.
template <class Narrow>
HWY_INLINE Vector<uint64_t> load_widened(const uint8_t* bytes) {
  const Tag<uint64_t> d;
  const hn::Rebind<Narrow, Tag<uint64_t>> narrow;
  const auto x =
      hn::BitCast(narrow, hn::LoadU(hn::Repartition<uint8_t, decltype(narrow)>{}, bytes));
  if constexpr (sizeof(Narrow) == 8) {
    return x;
  } else if constexpr (sizeof(Narrow) == 4) {
    return hn::PromoteTo(d, x);
  } else {
    return hn::PromoteTo(d, hn::PromoteTo(hn::Rebind<uint32_t, Tag<uint64_t>>{}, x));
  }
}

/// Stores the 128-bit blocks of a vector `apart` elements apart.
template <bool streaming, class D, class T>
HWY_INLINE void store_blocks(hn::Vec<D> v, D d, T* to, size_t apart) {
  if constexpr (sizeof(v) == 16) {
    streaming ? hn::Stream(v, d, to) : hn::StoreU(v, d, to);
  } else {
    const hn::Half<D> half;
    store_blocks<streaming>(hn::LowerHalf(half, v), half, to, apart);
    store_blocks<streaming>(hn::UpperHalf(half, v), half, to + sizeof(v) / 32 * apart, apart);
  }
}

inline size_t bytes_to_next_line(const void* address) {
  return (0 - reinterpret_cast<uintptr_t>(address)) % tuning::cache_line;
}

/// L1 and L2, as the locality argument of __builtin_prefetch.
enum class Cache : uint8_t { first = 3, second = 2 };

template <Cache cache = Cache::first>
HWY_INLINE void prefetch(const void* address, size_t bytes) {
  for (size_t at = 0; at < bytes; at += tuning::cache_line) {
    __builtin_prefetch(static_cast<const char*>(address) + at, 0, static_cast<int>(cache));
  }
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
