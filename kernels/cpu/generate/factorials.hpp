// Tables of factorials mod p, on any range below p. Each costs one product an entry.
#pragma once

#include <vector>

#include "kernels/common/modulus.hpp"

namespace binomseq::cpu {

/// x! / least!, for `count` values of x from `least` on.
std::vector<uint32_t> factorials(const Modulus& modulus, uint32_t least, size_t count);

/// last * most! / x!, for the same x, of which `most` is the greatest.
std::vector<uint32_t> inverse_factorials(const Modulus& modulus, uint32_t least, size_t count,
                                         uint32_t last);

/// The tables that turn the stage of one digit into a convolution. A stage gives
///
///     out_k = sum over n <= k of  s^(k-n) C(k,n) in_n,    s = 1 to compose, -1 to decompose.
///
/// Below p all factorials are invertible, and C(k,n) = k! / (n! (k-n)!), so
///
///     out_k / k! = sum over n <= k of  (in_n / n!) * weight_(k-n).
struct StageFactorials {
  /// For n < radix, where the radix is at most p.
  StageFactorials(const Modulus& modulus, uint32_t radix, Direction direction);

  std::vector<uint32_t> factorial;  ///< n!
  std::vector<uint32_t> inverse;    ///< 1 / n!
  std::vector<uint32_t> weight;     ///< s^n / n!
};

}  // namespace binomseq::cpu
