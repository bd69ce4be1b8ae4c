// Rows on their way out.
#pragma once

#include "host/core/threads/pool.hpp"
#include "host/io/reader.hpp"
#include "host/io/writer.hpp"
#include "host/jobs/support/context.hpp"

namespace binomseq::jobs {

/// Where rows go, and in which form.
struct RowTarget {
  std::string path;  ///< "-" for standard output
  io::Format format;
  io::BitOrder bit_order = io::BitOrder::msb;
  unsigned first_variable = 0;
  io::BitOrder variable_order = io::BitOrder::lsb;
};

class RowOutput {
 public:
  /// Opens the output, so that a wrong path shows before any work is done.
  RowOutput(Context& context, const RowTarget& target, bool coefficients);

  io::OutputFile& file() { return file_; }
  io::Format format() const { return options_.format; }

  /// The index of the first term, for formats that write one.
  void start_at(const Index& index) { options_.first_index = index; }

  /// Throws if so many terms are too many for the terminal or the disk.
  void require_room(uint64_t terms) const;

  /// Before the first write: what is known of all that will be written. Later calls do nothing.
  void expect(std::optional<uint64_t> rows, uint64_t length, bool is_matrix);
  /// The same for as many rows as the chunk's input has, now of this length.
  void expect_like(const io::Chunk& first, uint64_t length);

  void write(const io::Piece& piece);
  void write(const io::Chunk& chunk);
  /// Does on this thread what it can towards writing these pieces, and returns the rest, which
  /// must run in order. The pieces' terms must last until then.
  Threads::Deliver prepare(std::vector<io::Piece> pieces);
  /// The size of a chunk whose terms, with what `prepare` makes of them, fit the memory.
  size_t chunk_bytes() const;

  void finish();

 private:
  Context& context_;
  io::WriteOptions options_;
  io::OutputFile file_;
  std::unique_ptr<io::Writer> writer_;
  Pool<std::string> texts_;
};

/// Makes rows of one length, whole or in parts: fill(first row, first term, out).
using FillRows = std::function<void(uint64_t, uint64_t, View)>;

/// Streams rows that are made from nothing, and finishes the output.
void write_rows(Context& context, RowOutput& output, uint64_t rows, uint64_t length,
                const FillRows& fill);

}  // namespace binomseq::jobs
