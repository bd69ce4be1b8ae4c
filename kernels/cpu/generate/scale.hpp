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

/// Copies of a tile that is not packed, each times its own factor. The first begins at `from`, and
/// the last ends after `count` terms in all.
struct ScaledTiles {
  TermType type;
  const void* tile;  ///< followed by its own first cache line again
  size_t period;     ///< its terms, which fill a cache line at least
  const uint32_t* factors;
  size_t from;
  size_t count;
};

/// Streams them. A cache line that two tiles share is written whole, as one that is written in
/// parts would first be read from memory.
void stream_tiles(const Modulus& modulus, const ScaledTiles& tiles, void* out);

/// Makes streamed stores visible to other threads.
void finish_streaming();

}  // namespace binomseq::cpu
