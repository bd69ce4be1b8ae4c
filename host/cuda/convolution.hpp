// Enqueues the stages of a large p as convolutions, one digit to a pass.
#pragma once

#include "host/cuda/enqueue.hpp"
#include "kernels/cuda/transform/ntt.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {

/// Whether a job is for enqueue_convolutions.
bool takes_convolutions(const Transform& job);

/// Tests lower these.
struct ConvolutionLimits {
  uint32_t levels = ntt::most_levels;  ///< of the largest transform; more than ntt::tile_levels
  uint32_t launch_points = tuning::ntt_launch_points;
  uint32_t work_points = tuning::ntt_work_points;
};

void enqueue_convolutions(const Transform& job, const Queue& queue,
                          const ConvolutionLimits& limits = {});

}  // namespace binomseq::gpu
