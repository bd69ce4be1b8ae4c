// Enqueues the steps of a Plan that take the stage of a large p as a convolution.
#pragma once

#include "host/cuda/launches/plan.hpp"

namespace binomseq::gpu {

/// `work` is the plan's work space.
void enqueue_convolution(const PassJob& job, const ConvolutionKernel& kernel, uint8_t* work,
                         cudaStream_t stream);

void enqueue_direct_sums(const PassJob& job, const DirectKernel& kernel, cudaStream_t stream);

}  // namespace binomseq::gpu
