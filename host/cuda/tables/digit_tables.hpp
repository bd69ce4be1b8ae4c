// The tables for one base-p digit, from the device's TableCache.
#pragma once

#include "host/core/numbers/binomials.hpp"
#include "host/cuda/runtime/stream_memory.hpp"

namespace binomseq::gpu {

/// Longer tables of factorials go to the device in their sparse form. This one is 8 MiB.
inline constexpr uint32_t longest_dense_on_device = 1 << 20;

/// For p < 256.
DigitTable digit_rows(const Modulus& modulus, Binomials& binomials, StreamMemory& memory);

/// For a larger p, and digits below `size`. It calls `on_host` only if the device has no such
/// table.
using MakeFactorials = std::function<std::shared_ptr<const FactorialTable>()>;
DigitTable digit_factorials(const Modulus& modulus, uint32_t size, const MakeFactorials& on_host,
                            StreamMemory& memory);

/// For a stage of this radix.
FactorialTables stage_factorials(const Stages& stages, uint32_t radix, StreamMemory& memory);

ConvolutionCensusTables census_tables(uint32_t prime, StreamMemory& memory);

}  // namespace binomseq::gpu
