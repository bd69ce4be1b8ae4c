// Multiplies a run of elements by a scalar mod any p, which is all that tiled generation does per
// term. Bytes use table look-ups, and wider terms Montgomery's product. Bound by memory.
#pragma once

#include "kernels/common/modulus.hpp"

namespace binomseq::cpu {

enum class Write : uint8_t {
  store,
  stream,  ///< store past the cache; finish_streaming must follow
  add,     ///< add to what is there
};

/// out = factor * in, over `count` elements that are the same or do not overlap.
void scale(const Modulus& modulus, TermType type, uint32_t factor, const void* in, void* out,
           size_t count, Write write);

/// Makes streamed stores visible to other threads.
void finish_streaming();

}  // namespace binomseq::cpu
