// The part of plan.hpp that cuts a job into passes on tensor cores, their tiles and their factors.
#pragma once

#include "host/cuda/launches/plan.hpp"

namespace binomseq::gpu {

/// Lowest digits first. Empty if a line is too long for shared memory.
std::vector<Step> plan_factors(const PlannedJob& job, const Limits& limits);

}  // namespace binomseq::gpu
