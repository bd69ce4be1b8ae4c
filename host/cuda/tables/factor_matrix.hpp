// The tables of a pass on tensor cores, from the device's TableCache.
#pragma once

#include "host/cuda/runtime/stream_memory.hpp"

namespace binomseq::gpu {

/// The matrices, as kernels/cuda/transform/factor_plan.hpp stores them, and with `for_degree` the
/// digit sums.
FactorTables factor_tables(const PassJob& job, const FactorPlan& plan, bool for_degree,
                           StreamMemory& memory);

}  // namespace binomseq::gpu
