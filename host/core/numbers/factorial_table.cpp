#include "host/core/numbers/factorial_table.hpp"

#include "kernels/cpu/generate/factorials.hpp"
#include "kernels/cpu/generate/rising_product.hpp"
#include "system/interrupt.hpp"

namespace binomseq {

FactorialTable::FactorialTable(const Modulus& modulus, uint32_t size)
    : modulus_(modulus), size_(size) {
  if (is_dense()) {
    factorials_ = cpu::factorials(modulus, 0, size);
    inverses_ = cpu::inverse_factorials(modulus, 0, size, modulus.invert(factorials_.back()));
    return;
  }
  factorials_.assign(divide_up(size, stride), 1);
  for (uint32_t i = 1; i < factorials_.size(); ++i) {
    if (i % 4096 == 0) check_interrupt();
    factorials_[i] = modulus.multiply(
        factorials_[i - 1], cpu::rising_product(modulus.prime(), (i - 1) * stride + 1, stride));
  }
}

uint32_t FactorialTable::factorial(uint32_t n) const {
  if (is_dense()) return factorials_[n];
  return modulus_.multiply(factorials_[n / stride],
                           cpu::rising_product(modulus_.prime(), n - n % stride + 1, n % stride));
}

}  // namespace binomseq
