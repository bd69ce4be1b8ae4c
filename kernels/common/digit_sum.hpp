// The sum of a number's base-p digits, which is the degree of its binomial sequence.
#pragma once

#include "kernels/common/modulus.hpp"

namespace binomseq {

/// `by_prime` is a Divisor, or a WideDivisor for a number of 64 bits.
template <class AnyDivisor, class Number>
BINOMSEQ_HOST_DEVICE uint32_t digit_sum(const AnyDivisor& by_prime, Number number) {
  uint32_t sum = 0;
  while (number >= by_prime.value()) {
    const auto digit = by_prime.divide(number);
    sum += digit.remainder;
    number = digit.quotient;
  }
  return sum + static_cast<uint32_t>(number);
}

}  // namespace binomseq
