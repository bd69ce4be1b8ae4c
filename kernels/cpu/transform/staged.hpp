// The staged transform of one tile, for radices that are too small for a convolution. Sizes count
// elements, a span is t * p^j with t <= p, and `out` may be `in`. Both functions return false if a
// term is not below p; that term is then left as it was.
#pragma once

#include "kernels/common/terms.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

/// `count` consecutive elements, in blocks of `span` that are each transformed.
struct Blocks {
  const void* in;
  void* out;
  size_t count;
  size_t span;
  bool streaming;  ///< write past the cache
};

bool transform_blocks(const Stages& stages, const Blocks& blocks, Scratch& scratch);

/// The elements that transform_blocks takes at a time from a large count. It pads the last group.
size_t group_elements(const Stages& stages, size_t span);

/// `span` runs of `run` elements at a stride, transformed across the runs.
struct Runs {
  const void* in;
  size_t in_stride;
  void* out;
  size_t out_stride;
  size_t span;
  size_t run;
};

bool transform_runs(const Stages& stages, const Runs& runs, Scratch& scratch);

}  // namespace binomseq::cpu
