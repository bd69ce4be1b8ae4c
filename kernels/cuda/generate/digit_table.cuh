// C(n,k) for one digit of n and of k, from a DigitTable: a look-up for p < 256, and else
// n! / k! / (n-k)!. Where the table has only every so many factorials, the rest are multiplied out,
// and the division is a power by Fermat's little theorem.
#pragma once

#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

/// In a table that is not sparse.
__device__ inline uint32_t digit_binomial(const DigitTable& table, uint32_t n, uint32_t k) {
  if (table.rows != nullptr)
    return reinterpret_cast<const uint8_t*>(table.rows)[table.row_byte(k) + n];
  if (k > n) return 0;
  const Modulus& modulus = table.modulus;
  return modulus.multiply(modulus.multiply(table.factorials[n], table.inverses[k]),
                          table.inverses[n - k]);
}

/// first (first - 1) ..., `count` factors, times `product`.
__device__ inline uint32_t times_falling(const Modulus& modulus, uint32_t product, uint32_t first,
                                         uint32_t count) {
#pragma unroll 1
  for (uint32_t i = 0; i < count; ++i) product = modulus.multiply(product, first - i);
  return product;
}

/// In a sparse table. It takes fewer than three strides of products, and an inversion.
__device__ inline uint32_t sparse_digit_binomial(const DigitTable& table, uint32_t n, uint32_t k) {
  if (k > n) return 0;
  const Modulus& modulus = table.modulus;
  const auto factorial = [&](uint32_t x) {
    return times_falling(modulus, table.factorials[x / table.stride], x, x % table.stride);
  };
  k = std::min(k, n - k);
  if (k == 0) return 1;
  if (k < table.stride)
    return modulus.multiply(times_falling(modulus, 1, n, k), modulus.invert(factorial(k)));
  return modulus.multiply(factorial(n),
                          modulus.invert(modulus.multiply(factorial(k), factorial(n - k))));
}

}  // namespace binomseq::gpu
