// A pass on tensor cores: its tiles, and the Kronecker factors that
// kernels/cuda/transform/factors.cu multiplies them by.
#pragma once

#include "host/cuda/stream_memory.hpp"

namespace binomseq::gpu {

/// For the dense method the pass is one factor. Returns false, and does nothing, if a line is too
/// long for shared memory.
bool enqueue_factors(PassJob job, bool dense, const RowMeasure& measure, cudaStream_t stream);

}  // namespace binomseq::gpu
