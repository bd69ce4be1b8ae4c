#pragma once

#include "kernels/common/modulus.hpp"

namespace binomseq {

/// The multiples of a factor mod p < 256, as two tables for a byte shuffle:
/// factor * x = low[x % 16] + high[x / 16].
struct ByteMultiples {
  ByteMultiples(const Modulus& modulus, uint32_t factor) {
    const uint32_t sixteen_times = modulus.multiply(factor, 16);
    for (size_t i = 1; i < 16; ++i) {
      low[i] = i == 1 ? factor : modulus.add(low[i - 1], factor);
      high[i] = modulus.add(high[i - 1], sixteen_times);
    }
  }

  alignas(16) uint8_t low[16] = {};
  alignas(16) uint8_t high[16] = {};
};

}  // namespace binomseq
