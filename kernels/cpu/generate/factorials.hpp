// Tables that turn the stage of one digit into a convolution, for any p. A stage gives
//
//     out_k = sum over n <= k of  s^(k-n) C(k,n) in_n,    s = 1 to compose, -1 to decompose.
//
// Below p all factorials are invertible, and C(k,n) = k! / (n! (k-n)!), so
//
//     out_k / k! = sum over n <= k of  (in_n / n!) * weight_(k-n).
//
// The tables cost 12 bytes an entry and one modular inversion in all.
#pragma once

#include <vector>

#include "kernels/common/modulus.hpp"

namespace binomseq {

/// Tables for n < count, where count is at most p.
struct Factorials {
  Factorials(const Modulus& modulus, uint32_t count, Direction direction)
      : factorial(count, 1), inverse(count) {
    for (uint32_t n = 1; n < count; ++n) factorial[n] = modulus.multiply(factorial[n - 1], n);
    inverse.back() = modulus.invert(factorial.back());
    for (uint32_t n = count - 1; n > 0; --n) inverse[n - 1] = modulus.multiply(inverse[n], n);
    weight = inverse;
    if (direction == Direction::compose) return;
    for (size_t n = 1; n < count; n += 2) weight[n] = modulus.negate(weight[n]);
  }

  std::vector<uint32_t> factorial;  ///< n!
  std::vector<uint32_t> inverse;    ///< 1 / n!
  std::vector<uint32_t> weight;     ///< 1 / n! to compose, (-1)^n / n! to decompose
};

}  // namespace binomseq
