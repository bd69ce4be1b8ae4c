// The matrix of one Kronecker factor, as kernels/cuda/transform/factor_plan.hpp stores it.
#pragma once

#include "host/cuda/stream_memory.hpp"

namespace binomseq::gpu {

/// The matrix is I (x) H (x) I, of these three sizes, where H is the top left corner of Pascal's
/// matrix or its inverse. The identities join short lines, so that they fill a product.
struct FactorShape {
  uint32_t above;
  uint32_t radix;
  uint32_t below;

  uint32_t width() const { return above * radix * below; }
};

const uint32_t* factor_matrix(const Stages& stages, const FactorShape& shape, StreamMemory& memory);

}  // namespace binomseq::gpu
