// Rows to bytes, in any format.
#pragma once

#include <functional>
#include <memory>

#include <binomseq/index.hpp>

#include "host/core/term_copy.hpp"
#include "host/io/files/output_file.hpp"
#include "host/io/formats/formats.hpp"

namespace binomseq::io {

/// Whole rows, or the terms from `offset` on of one row that has `length` in all.
struct Piece {
  ConstView terms;
  uint64_t offset;
  uint64_t length;

  static Piece whole(ConstView rows) { return {rows, 0, rows.length()}; }
  bool ends_row() const { return offset + terms.length() == length; }
};

struct WriteOptions {
  Alphabet alphabet;
  Format format;
  BitOrder bit_order = BitOrder::msb;
  std::optional<double> terms = {};  ///< in all, if that is known
  std::optional<uint64_t> rows = {};
  bool is_matrix = false;  ///< a single row still has two dimensions
  ArrayShape outer_shape =
      {};  ///< how the rows of an array of three or more dimensions are arranged
  unsigned first_variable = 0;  ///< of anf
  BitOrder variable_order = BitOrder::lsb;
  Index first_index = 0;  ///< of a b-file
  Note note = [](const std::string& /*text*/) {};
};

/// A format's writer defines `print`.
class Writer {
 public:
  Writer(OutputFile& file, const WriteOptions& options) : file_(file), options_(options) {}
  virtual ~Writer() = default;

  void write(const Piece& piece);
  virtual void finish() {}

  /// Whether a piece's bytes are costly and depend on nothing before it. Any thread may then
  /// `encode` a piece, which appends them to `bytes`, for the caller to write in order.
  virtual bool encodes() const { return false; }
  void encode(const Piece& piece, std::string& bytes);

 protected:
  /// Appends a block's bytes, or writes them itself. Unless `takes_whole` says otherwise, a block
  /// fits the cache, and has unbroken rows of the alphabet's type.
  virtual void print(const Piece& block, std::string& bytes) = 0;
  virtual bool takes_whole(ConstView /*terms*/) const { return false; }

  OutputFile& file_;
  WriteOptions options_;
  const bool to_terminal_ = file_.is_terminal();
  std::optional<uint64_t> length_;  // of the last row
  uint64_t rows_ = 0;               // that have ended

 private:
  void for_each_block(const Piece& piece, const std::function<void(const Piece&)>& visit) const;

  double terms_ = 0;
  std::string bytes_;
};

/// Throws at once if the output is known not to fit its disk, its terminal or its format. The
/// file must outlive the writer.
std::unique_ptr<Writer> make_writer(OutputFile& file, const WriteOptions& options);

/// Throws if so many terms fit neither the terminal nor the disk.
void require_room(const OutputFile& file, const WriteOptions& options, double terms);

/// Throws InputError if the output is a terminal, and the format is binary or the terms too many.
void require_readable(const OutputFile& file, Format format, double terms);

/// Appends a row as the text format has it, without a line end.
void append_terms(const Field& field, ConstView row, std::string& text);

}  // namespace binomseq::io
