// Divides up `--memory` for a job. Half is for the chunks that are under way. The other half is for
// tables and the program's own buffers. A row that is too large for a chunk's share runs alone, and
// may then take all.
#pragma once

#include <string>

#include <binomseq/engine.hpp>

#include "host/io/assembler.hpp"

namespace binomseq::jobs {

/// The bytes that a job needs for the rows of a chunk, beside their terms and one copy of them.
struct Work {
  double per_term = 0;
  double per_row = 0;
};

class Budget {
 public:
  Budget(const Engine& engine, const Field& field);

  uint64_t limit() const { return limit_; }
  size_t chunks_in_flight() const { return in_flight_; }

  /// What is usual for the job, within the memory, and more for a GPU.
  size_t chunk_bytes(size_t usual) const;

  /// Sets the sizes of a reader's chunks, and of the rows that it stores in a file.
  void fit(const Work& work, io::Assembly& assembly) const;
  uint64_t chunk_rows(const Work& work, uint64_t length) const;
  bool runs_alone(const Work& work, ConstView rows) const;

  /// Of a pass over a row that is stored: there are three tiles at a time.
  uint64_t tile_bytes() const { return limit_ / 3; }

  /// Throws Error, saying `what` needs how much, if that is past the limit.
  void require(double bytes, const std::string& what) const;

 private:
  /// Of one chunk. One more is being read.
  uint64_t share() const { return limit_ / 2 / (in_flight_ + 1); }

  uint64_t limit_;
  size_t gpu_chunk_bytes_;  // 0 unless a GPU may be used
  size_t in_flight_;
};

}  // namespace binomseq::jobs
