// One stage for p > 1023 and a radix of some hundreds or more, in O(log radix) operations a term.
// As C(k, n) = k! / (n! (k - n)!), a stage is a convolution between two scalings:
//
//     out_k = k! * sum over n <= k of (in_n / n!) * w_(k-n)
//
// Here w_j is 1 / j! to compose and (-1)^j / j! to decompose. The weights are the same for all
// rows, so their Fourier or number-theoretic transform (FFT, NTT) is kept in a table. Bound by the
// floating-point units.
#pragma once

#include <memory>

#include "kernels/common/terms.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

class Convolution {
 public:
  /// The tables for `radix` <= p terms of 16 or 32 bits.
  static std::unique_ptr<const Convolution> make(const Stages& stages, size_t radix);

  /// The memory that those tables and one thread's work space take.
  static double table_bytes(uint32_t prime, uint64_t radix);

  virtual ~Convolution() = default;

  /// Transforms `radix` terms that lie `stride` apart. Returns false, and writes nothing, if one
  /// is not below p.
  virtual bool apply(const void* in, void* out, size_t stride, Scratch& scratch) const = 0;
};

}  // namespace binomseq::cpu
