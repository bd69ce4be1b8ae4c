// Reads a table by columns, for --columns and for arrays in Fortran order. That cannot stream, so
// the whole table is spooled first, and then read back a block of columns at a time.

#include <algorithm>

#include "host/io/parser.hpp"

namespace binomseq::io {
namespace {

class Transposed final : public Parser {
 public:
  Transposed(std::unique_ptr<Parser> table, std::string name, const ReadOptions& options,
             ArrayShape outer_shape)
      : table_(std::move(table)),
        name_(std::move(name)),
        outer_shape_(std::move(outer_shape)),
        assembly_(options.assembly.uncut()),
        type_(options.field.term_type()),
        spool_(type_, assembly_.temporary_directory) {}

  bool step(Assembler& out) override {
    if (!spooled_) spool_table();
    if (column_ == width_) return false;
    if (delivered_ == block_.rows() * block_.length()) load_block();
    const size_t count = std::min(block_.rows() * block_.length() - delivered_,
                                  terms_in(type_, assembly_.chunk_bytes));
    copy_terms(row_of(block_.view()) + delivered_, {out.room(count), type_}, count);
    out.commit(count, height_);
    delivered_ += count;
    column_ += (row_ + count) / height_;
    row_ = (row_ + count) % height_;
    return true;
  }

  std::optional<uint64_t> terms() const override { return table_->terms(); }
  bool is_matrix() const override { return true; }
  ArrayShape outer_shape() const override { return outer_shape_; }

 private:
  void spool_table() {
    Assembler rows(type_, assembly_);
    rows.begin_file(name_);
    for (bool more = true; more;) {
      more = table_->step(rows);
      if (!more) rows.finish();
      while (const auto chunk = rows.take()) spool_chunk(*chunk);
    }
    spooled_ = true;
  }

  void spool_chunk(const Chunk& chunk) {
    if (height_ != 0 && chunk.rows.length() != width_)
      fail_at(chunk.place,
              "this row has {} cells and those above have {}, so the table has no whole columns",
              chunk.rows.length(), width_);
    width_ = chunk.rows.length();
    height_ += chunk.rows.rows();
    if (!chunk.stored) return spool_.append(chunk.rows);
    for_each_part(*chunk.stored, [&](uint64_t /*first*/, View part) { spool_.append(part); });
  }

  /// As many whole columns as fit the budget, or else the next part of one.
  void load_block() {
    constexpr uint64_t largest_block = 128 << 20;
    const uint64_t budget = terms_in(type_, std::min(assembly_.longest_row_bytes, largest_block));
    const uint64_t rows = std::min(height_ - row_, budget);
    const uint64_t columns = std::clamp<uint64_t>(budget / height_, 1, width_ - column_);
    block_ = Batch();
    block_ = Batch(type_, columns, rows);
    delivered_ = 0;
    // Skipping a few columns costs less than a call to read each row.
    const bool whole_rows = bytes_of(type_, width_ - columns) < 4096;
    const uint64_t pitch = whole_rows ? width_ : columns;
    const uint64_t step = std::clamp<uint64_t>(terms_in(type_, 1 << 20) / pitch, 1, rows);
    Batch buffer(type_, step, pitch);
    for (uint64_t first = 0; first < rows; first += step) {
      const View part = buffer.view().slice(0, std::min(step, rows - first));
      const uint64_t at = (row_ + first) * width_;
      if (whole_rows) spool_.read(at, View(part.data(), type_, 1, part.rows() * pitch));
      for (size_t i = 0; !whole_rows && i < part.rows(); ++i) {
        spool_.read(at + i * width_ + column_, part.slice(i, 1));
      }
      transpose(columns_of(part, whole_rows ? column_ : 0, columns),
                columns_of(block_.view(), first, part.rows()));
    }
    if (!outer_shape_.empty()) reorder_block();
  }

  /// In Fortran order the first index runs fastest, and in C order the last.
  void reorder_block() {
    if (block_.rows() != width_ || block_.length() != height_)
      fail_at(name_,
              "this array is too large for three dimensions in Fortran order\nsave "
              "numpy.ascontiguousarray of it");
    Batch ordered(type_, width_, height_);
    for (uint64_t from = 0; from < width_; ++from) {
      uint64_t to = 0;
      uint64_t rest = from;
      for (const uint64_t size : outer_shape_) {
        to = to * size + rest % size;
        rest /= size;
      }
      copy_rows(block_.view().slice(from, 1), ordered.view().slice(to, 1));
    }
    block_ = std::move(ordered);
  }

  static void transpose(ConstView from, View to) {
    with_element_type(from.type(), [&]<class T>(T) {
      for (size_t column = 0; column < to.rows(); ++column) {
        auto* out = static_cast<T*>(to.data(column));
        for (size_t row = 0; row < from.rows(); ++row)
          out[row] = static_cast<const T*>(from.data(row))[column];
      }
    });
  }

  std::unique_ptr<Parser> table_;
  std::string name_;
  ArrayShape outer_shape_;
  Assembly assembly_;
  TermType type_;
  Spool spool_;
  bool spooled_ = false;
  uint64_t height_ = 0;
  uint64_t width_ = 0;
  uint64_t column_ = 0;  // of the next term
  uint64_t row_ = 0;     // of the next term
  Batch block_;
  size_t delivered_ = 0;
};

}  // namespace

std::unique_ptr<Parser> transposed(std::unique_ptr<Parser> table, const std::string& name,
                                   const ReadOptions& options, const ArrayShape& outer_shape) {
  return std::make_unique<Transposed>(std::move(table), name, options, outer_shape);
}

}  // namespace binomseq::io
