// Stages commute, so a transform is a list of passes that each take as many digits as fit a
// budget, and a pass is a set of independent tiles. This one planner serves the CPU's cache, a
// GPU's shared and device memory, files that are larger than memory, and MPI ranks.
#pragma once

#include <vector>

#include "kernels/common/pass.hpp"

namespace binomseq {

/// `rows` consecutive rows, each `span` runs of `inner` terms, to be transformed across the runs.
/// A plain batch has inner = 1. The span is t * p^j with t <= p.
struct Shape {
  uint64_t rows;
  uint64_t span;
  uint64_t inner = 1;

  uint64_t length() const { return span * inner; }
  uint64_t terms() const { return rows * length(); }
};

/// In terms.
struct TileBudget {
  uint64_t tile;          ///< the most in a tile, unless one digit alone needs more
  uint64_t shortest_run;  ///< no further digit is taken at the price of shorter runs
};

/// The lowest digits come first, and there is always at least one pass. Where a tile's runs are
/// shorter than their stride, their length is a power of two, but for the last.
std::vector<Pass> plan_passes(uint32_t prime, const Shape& shape, const TileBudget& budget);

}  // namespace binomseq
