// Enqueues the stages of a large p as convolutions, one digit to a pass.
#pragma once

#include "host/cuda/enqueue.hpp"
#include "kernels/cuda/transform/ntt.hpp"

namespace binomseq::gpu {

/// Whether a job is for enqueue_convolutions.
bool takes_convolutions(const Transform& job);

/// No transform has more than 2^`most_levels` points. Tests lower that, to above ntt::tile_levels.
void enqueue_convolutions(const Transform& job, const Queue& queue,
                          uint32_t most_levels = ntt::most_levels);

}  // namespace binomseq::gpu
