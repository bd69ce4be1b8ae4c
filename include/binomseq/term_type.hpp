#pragma once

#include <cstdint>

namespace binomseq {

/// How terms lie in memory. `bit` is for p = 2: eight terms a byte, the first in the highest bit,
/// as numpy.packbits has them. Spare bits at a row's end are ignored, and written as zeros.
enum class TermType : std::uint8_t { bit, u8, u16, u32 };

}  // namespace binomseq
