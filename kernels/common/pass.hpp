// The geometry of a pass, as the planner makes it and as kernels walk it. All counts are terms.
//
// A *pass* runs the stages of some adjacent digits of the index. They only combine terms that lie
// a multiple of `stride` apart within a *block* of span * stride terms. Written as `span` lines of
// `stride` terms, a block therefore has independent columns, and a *tile* is as many of them as
// fit the memory at hand. For the top digit of 27 terms, with span 3, stride 9 and run 4:
//
//       tile 0         tile 1       tile 2
//      0  1  2  3  |  4  5  6  7  |  8
//      9 10 11 12  | 13 14 15 16  | 17
//     18 19 20 21  | 22 23 24 25  | 26
//     <- a run ->
//
// A *run* is consecutive in memory. Where run = stride, a tile is *unbroken*: it is one range of
// memory, and may hold several blocks.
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
