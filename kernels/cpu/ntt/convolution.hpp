// One stage for a large p, in O(log p) a term. Bound by the floating-point units.
#pragma once

#include <memory>

#include "kernels/common/terms.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

class Convolution {
 public:
  /// The tables for `radix` <= p terms of 16 or 32 bits. They take 50 to 200 bytes a term.
  static std::unique_ptr<const Convolution> make(const Stages& stages, size_t radix);

  virtual ~Convolution() = default;

  /// Transforms `radix` terms that lie `stride` apart. Returns false, and writes nothing, if one
  /// is not below p.
  virtual bool apply(const void* in, void* out, size_t stride, Scratch& scratch) const = 0;
};

}  // namespace binomseq::cpu
