// The transform of rows that no memory holds, by the passes of the one planner.
#pragma once

#include <binomseq/engine.hpp>

#include "host/core/planner.hpp"
#include "host/io/files/spool.hpp"

namespace binomseq::jobs {

/// Three passes of such tiles take 2^46 bytes, so a larger one would only cost memory.
inline constexpr uint64_t largest_tile_bytes = 64 << 20;

/// One row in a store, of any length, from term `first` on.
struct StoredRow {
  io::TermStore* store;
  uint64_t first;
  uint64_t length;
};

class OutOfCorePlan {
 public:
  /// Tiles take at most `tile_bytes`, unless one digit needs more. The terms must be in range.
  OutOfCorePlan(const Engine& engine, const Stages& stages, uint64_t length, uint64_t tile_bytes);

  const std::vector<Pass>& passes() const { return passes_; }

  /// Reads a tile, transforms it and writes it. Tiles of one pass may run in any order.
  void run_tile(const Pass& pass, uint64_t index, const StoredRow& from, const StoredRow& to);

 private:
  Engine engine_;
  Stages stages_;
  std::vector<Pass> passes_;
  Batch buffer_;
};

}  // namespace binomseq::jobs
