// Any number of inputs, in any formats, as one stream of chunks.
#pragma once

#include <vector>

#include "host/io/input.hpp"

namespace binomseq::io {

/// Throws InputError for options that do not go together.
void check_options(const ReadOptions& options);

class Reader {
 public:
  /// Throws InputError at once for a file that is missing.
  Reader(std::vector<Input> inputs, ReadOptions options);
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;

  /// Throws InputError, also if there is no term at all.
  std::optional<Chunk> next();

  struct Extent {
    std::optional<uint64_t> terms;  ///< in all, if that is known
    bool is_matrix;                 ///< a single row still has two dimensions
    ArrayShape outer_shape = {};    ///< see Parser
  };

  /// As it was at the first chunk, so other threads may ask once they have one.
  const Extent& extent() const { return extent_; }

 private:
  void open(const Input& input);
  uint64_t bytes_read() const { return finished_bytes_ + (source_ ? source_->position() : 0); }

  std::vector<Input> inputs_;
  ReadOptions options_;
  Assembler assembler_;
  size_t opened_ = 0;
  std::unique_ptr<Source> source_;
  std::unique_ptr<Parser> parser_;
  bool finished_ = false;
  bool any_ = false;
  Extent extent_;
  uint64_t finished_bytes_ = 0;
  std::optional<uint64_t> bytes_ = 0;
};

}  // namespace binomseq::io
