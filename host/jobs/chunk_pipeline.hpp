// Rows on their way in and out. Reading, computing and writing overlap.
#pragma once

#include "host/io/writer.hpp"
#include "host/jobs/context.hpp"

namespace binomseq::cli {

io::ReadOptions read_options_of(Job& job, const std::string& temporary_directory,
                                bool coefficients);

/// The reader of a command's inputs.
io::Reader open_inputs(Job& job, const io::OutputFile& output, bool coefficients);

/// Whether a chunk is one row so long that nothing is to be in memory beside it.
bool is_large(const io::Chunk& chunk);

/// Calls `compute` on chunks side by side, and what it returns in their order.
void for_each_chunk(Job& job, io::Reader& reader,
                    const std::function<Threads::Deliver(io::Chunk&)>& compute);

/// Throws InputError unless the rows are a power of p long. `options` are the ways out.
void require_period(const Field& field, uint64_t length, const std::string& place,
                    std::string_view options);

class RowOutput {
 public:
  /// Opens the output, so that a wrong path shows before any work is done.
  RowOutput(Job& job, bool coefficients);

  io::OutputFile& file() { return file_; }
  io::Format format() const { return options_.format; }

  /// Before the first write: what is known of all that will be written. Later calls do nothing.
  void expect(std::optional<uint64_t> rows, uint64_t length, bool is_matrix);

  /// The same for as many rows as the reader has, now of this length.
  void expect_like(const io::Reader& reader, const io::Chunk& first, uint64_t length);

  void write(const io::Piece& piece);
  void write(const io::Chunk& chunk);
  void finish();

 private:
  Job& job_;
  io::WriteOptions options_;
  io::OutputFile file_;
  std::unique_ptr<io::Writer> writer_;
};

/// Makes rows of one length, whole or in parts: fill(first row, first term, out).
using FillRows = std::function<void(uint64_t, uint64_t, View)>;

/// Streams rows that are made from nothing.
void write_rows(Job& job, RowOutput& output, uint64_t rows, uint64_t length, const FillRows& fill);

}  // namespace binomseq::cli
