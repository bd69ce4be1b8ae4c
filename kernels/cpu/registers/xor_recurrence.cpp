#include "kernels/cpu/registers/xor_recurrence.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/registers/xor_recurrence.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// Goes on in steps of some vectors, if no tap is nearer than a step. Returns where it ends.
template <size_t vectors, class D>
uint8_t* xor_steps(D d, std::span<const size_t> distances, uint8_t* out, const uint8_t* end) {
  constexpr size_t width = hn::MaxLanes(D{});
  if (!distances.empty() && distances.back() < vectors * width) return out;
  for (; static_cast<size_t>(end - out) >= vectors * width; out += vectors * width) {
    hn::Vec<D> sums[vectors];
    for (auto& sum : sums) sum = hn::Zero(d);
    for (const size_t distance : distances) {
      for (size_t i = 0; i < vectors; ++i)
        sums[i] = hn::Xor(sums[i], hn::LoadU(d, out - distance + i * width));
    }
    for (size_t i = 0; i < vectors; ++i) hn::StoreU(sums[i], d, out + i * width);
  }
  return out;
}

void xor_recurrence(std::span<const size_t> distances, uint8_t* out, size_t count) {
  const uint8_t* end = out + count;
  out = xor_steps<4>(Tag<uint8_t>{}, distances, out, end);
  out = xor_steps<1>(Tag<uint8_t>{}, distances, out, end);
  xor_steps<1>(hn::CappedTag<uint8_t, 8>{}, distances, out, end);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(xor_recurrence);

void xor_recurrence(std::span<const size_t> distances, uint8_t* out, size_t count) {
  HWY_DYNAMIC_DISPATCH(xor_recurrence)(distances, out, count);
}

}  // namespace binomseq::cpu
#endif
