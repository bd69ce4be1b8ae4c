// Continues a binary recurrence whose distances are whole bytes. Each vector of results is summed
// in a register, with one load for each tap.
#pragma once

#include <span>

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// For i < count in turn, out[i] = the XOR of out[i - d] over all distances d. They descend, and
/// none is below 8. `count` is a multiple of 8.
void xor_recurrence(std::span<const size_t> distances, uint8_t* out, size_t count);

}  // namespace binomseq::cpu
