#include "kernels/cpu/generate/rising_product.hpp"

#include <cassert>

#include "kernels/common/modulus.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/generate/rising_product.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/doubles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

uint32_t rising_product(uint32_t prime, uint32_t first, uint32_t count) {
  constexpr size_t chains = 8;  // enough to hide a product's latency
  constexpr size_t step = chains * lanes<double>;
  const Modulus modulus(prime);
  uint32_t result = 1;
  for (; count % step != 0; --count) result = modulus.multiply(result, first++);
  if (count == 0) return result;

  const DoubleModulus field(prime);
  Doubles factors = hn::Iota(Tag<double>{}, static_cast<double>(first));
  Doubles products[chains];
  for (Doubles& product : products) product = broadcast(1);
  for (; count != 0; count -= step) {
#pragma GCC unroll 8
    for (Doubles& product : products) {
      product = field.multiply(factors, product);
      factors = hn::Add(factors, broadcast(lanes<double>));
    }
  }
  double parts[step];
  for (size_t i = 0; i < chains; ++i) store(field.lift(products[i]), parts + i * lanes<double>);
  for (const double part : parts) result = modulus.multiply(result, static_cast<uint32_t>(part));
  return result;
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(rising_product);

uint32_t rising_product(uint32_t prime, uint32_t first, uint32_t count) {
  assert(uint64_t{first} + count <= prime);
  return HWY_DYNAMIC_DISPATCH(rising_product)(prime, first, count);
}

}  // namespace binomseq::cpu
#endif
