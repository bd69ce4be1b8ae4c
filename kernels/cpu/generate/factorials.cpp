#include "kernels/cpu/generate/factorials.hpp"

#include "kernels/cpu/generate/rising_product.hpp"
#include "system/interrupt.hpp"

namespace binomseq::cpu {

// For p = 2, which the running products do not take, every entry is 1.

std::vector<uint32_t> factorials(const Modulus& modulus, uint32_t least, size_t count) {
  check_interrupt();
  std::vector<uint32_t> table(count, 1);
  if (modulus.prime() != 2) prefix_products(modulus, 1, least + 1, count - 1, table.data() + 1);
  return table;
}

std::vector<uint32_t> inverse_factorials(const Modulus& modulus, uint32_t least, size_t count,
                                         uint32_t last) {
  check_interrupt();
  std::vector<uint32_t> table(count, last);
  if (modulus.prime() != 2) suffix_products(modulus, last, least + 1, count - 1, table.data());
  return table;
}

StageFactorials::StageFactorials(const Modulus& modulus, uint32_t radix, Direction direction)
    : factorial(factorials(modulus, 0, radix)),
      inverse(inverse_factorials(modulus, 0, radix, modulus.invert(factorial.back()))),
      weight(inverse) {
  if (direction == Direction::compose) return;
  for (size_t n = 1; n < radix; n += 2) weight[n] = modulus.negate(weight[n]);
}

}  // namespace binomseq::cpu
