// A run of elements times a scalar: all that generation does per term. Bound by memory.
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
