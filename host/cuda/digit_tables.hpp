// Puts a DigitTable on the device, for as long as `memory` lives.
#pragma once

#include "host/core/binomials.hpp"
#include "host/cuda/runtime.hpp"

namespace binomseq::gpu {

/// Longer tables of factorials go to the device in their sparse form. This one is 8 MiB.
inline constexpr uint32_t longest_dense_on_device = 1 << 20;

/// For p < 256.
DigitTable upload_rows(const Modulus& modulus, const LucasTable& table, StreamMemory& memory);

/// For a larger p, and digits that the table covers.
DigitTable upload_factorials(const Modulus& modulus, const FactorialTable& table,
                             StreamMemory& memory);

}  // namespace binomseq::gpu
