// A census on the GPUs. Members are made there, and only tables or values come back.
#pragma once

#include "host/cuda/runtime/stream_slots.hpp"

namespace binomseq::gpu {

/// For a job that has a kernel. A value may have several lines, which add up.
std::vector<CensusLine> take_census(const NumberedCensus& job, StreamSlots& slots);

}  // namespace binomseq::gpu
