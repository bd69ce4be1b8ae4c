#include "kernels/cpu/registers/compress.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/registers/compress.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// The picked bits, in order, at the low end.
HWY_INLINE uint64_t picked_bits(uint64_t bits, uint64_t mask) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2 && !defined(HWY_DISABLE_BMI2_FMA)
  return _pext_u64(bits, mask);
#else
  // A bit moves down by the number of gaps below it. Round i moves those for which that number has
  // bit i set, which the running parity of the gaps tells.
  bits &= mask;
  uint64_t gaps = ~mask << 1;
  for (int distance = 1; distance < 64; distance *= 2) {
    uint64_t odd = gaps;
    for (int shift = 1; shift < 64; shift *= 2) odd ^= odd << shift;
    bits = (bits & ~odd) | (bits & odd) >> distance;
    gaps &= ~odd;
  }
  return bits;
#endif
}

size_t compress_bits(const uint64_t* bits, const uint64_t* mask, size_t words, uint64_t* out) {
  size_t kept = 0;
  uint64_t open = 0;  // the last word so far, with its first bit in the highest place
  for (size_t i = 0; i < words; ++i) {
    const size_t count = std::popcount(mask[i]);
    const uint64_t picked = picked_bits(__builtin_bswap64(bits[i]), __builtin_bswap64(mask[i]))
                            << (64 - count) % 64;
    const size_t used = kept % 64;
    open |= picked >> used;
    out[kept / 64] = __builtin_bswap64(open);
    const uint64_t stays = used + count < 64 ? UINT64_MAX : 0;
    open = (open & stays) | picked << 1 << (63 - used);
    kept += count;
  }
  out[kept / 64] = __builtin_bswap64(open);
  return kept;
}

template <class T>
size_t compress_terms_of(T* terms, const T* choices, size_t count) {
  const Tag<uint32_t> d;
  const hn::Rebind<T, Tag<uint32_t>> narrow;
  size_t kept = 0;
  size_t n = 0;
  if constexpr (sizeof(T) < 4) {
    for (; n + lanes<uint32_t> <= count; n += lanes<uint32_t>) {
      const auto chosen = hn::Eq(hn::PromoteTo(d, hn::LoadU(narrow, choices + n)), hn::Set(d, 1));
      const auto picked = hn::Compress(hn::PromoteTo(d, hn::LoadU(narrow, terms + n)), chosen);
      hn::StoreU(hn::DemoteTo(narrow, hn::BitCast(Tag<int32_t>{}, picked)), narrow, terms + kept);
      kept += hn::CountTrue(d, chosen);
    }
  }
  for (; n < count; ++n) {
    terms[kept] = terms[n];
    kept += choices[n] == 1 ? 1 : 0;
  }
  return kept;
}

size_t compress_terms(TermType type, void* terms, const void* choices, size_t count) {
  return with_element_type(type, [&]<class T>(T) {
    return compress_terms_of(static_cast<T*>(terms), static_cast<const T*>(choices), count);
  });
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(compress_bits);
HWY_EXPORT(compress_terms);

size_t compress_terms(TermType type, void* terms, const void* choices, size_t count) {
  return HWY_DYNAMIC_DISPATCH(compress_terms)(type, terms, choices, count);
}

size_t compress_bits(const uint64_t* bits, const uint64_t* mask, size_t words, uint64_t* out) {
  return HWY_DYNAMIC_DISPATCH(compress_bits)(bits, mask, words, out);
}

}  // namespace binomseq::cpu
#endif
