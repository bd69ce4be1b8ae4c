#include "kernels/cpu/convert/bit_packing.hpp"

#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/convert/bit_packing.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/bits-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

// Highway's masks put the first lane into the lowest bit, and packed terms into the highest.

bool pack_bits(const uint8_t* terms, size_t bytes, uint8_t* packed) {
  const Tag<uint8_t> d;
  constexpr size_t step = lanes<uint8_t> / 8;
  size_t at = 0;
  auto seen = hn::Zero(d);
#pragma GCC unroll 2
  for (; at + step <= bytes; at += step) {
    prefetch(terms + 8 * at + tuning::prefetch_bytes, 1);
    uint8_t bits[8];
    const auto x = reverse_eights(hn::LoadU(d, terms + 8 * at));
    seen = hn::Or(seen, x);
    hn::StoreMaskBits(d, hn::Eq(x, hn::Set(d, 1)), bits);
    std::memcpy(packed + at, bits, step);
  }
  const bool in_range = all_below(d, seen, 2) && std::all_of(terms + 8 * at, terms + 8 * bytes,
                                                             [](uint8_t term) { return term < 2; });
  for (; at < bytes; ++at) {
    unsigned byte = 0;
    for (size_t i = 0; i < 8; ++i) byte = 2 * byte + (terms[8 * at + i] == 1 ? 1 : 0);
    packed[at] = byte;
  }
  return in_range;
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

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(pack_bits);
HWY_EXPORT(unpack_bits);
HWY_EXPORT(shift_bits);

bool pack_bits(const uint8_t* terms, size_t bytes, uint8_t* packed) {
  return HWY_DYNAMIC_DISPATCH(pack_bits)(terms, bytes, packed);
}

void unpack_bits(const uint8_t* packed, size_t bytes, uint8_t* terms) {
  HWY_DYNAMIC_DISPATCH(unpack_bits)(packed, bytes, terms);
}

void shift_bits(const uint8_t* in, unsigned shift, size_t bytes, uint8_t* out) {
  assert(shift >= 1 && shift <= 7);
  HWY_DYNAMIC_DISPATCH(shift_bits)(in, shift, bytes, out);
}

}  // namespace binomseq::cpu
#endif
