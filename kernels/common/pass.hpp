// The geometry of a pass, as the planner makes it and as kernels walk it. All counts are terms.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq {

/// `blocks` times `span` runs of `run` terms, which begin a stride apart from `offset` on.
struct Tile {
  uint64_t offset;
  uint64_t blocks;
  uint64_t run;
};

struct Pass {
  uint64_t span;    ///< the product of the radices of this pass's digits
  uint64_t stride;  ///< the place value of the lowest of them
  uint64_t blocks;  ///< of span * stride terms, in the whole job
  uint64_t run;     ///< in a full tile; equal to the stride if tiles are unbroken
  uint64_t blocks_per_tile;

  BINOMSEQ_HOST_DEVICE bool unbroken() const { return run == stride; }
  BINOMSEQ_HOST_DEVICE uint64_t tile_terms() const { return blocks_per_tile * span * run; }

  BINOMSEQ_HOST_DEVICE uint64_t tiles() const {
    return divide_up(blocks, blocks_per_tile) * divide_up(stride, run);
  }

  BINOMSEQ_HOST_DEVICE Tile tile(uint64_t index) const {
    const uint64_t across = divide_up(stride, run);
    const uint64_t block = index / across * blocks_per_tile;
    const uint64_t column = index % across * run;
    return {block * span * stride + column,
            blocks - block < blocks_per_tile ? blocks - block : blocks_per_tile,
            stride - column < run ? stride - column : run};
  }
};

}  // namespace binomseq
