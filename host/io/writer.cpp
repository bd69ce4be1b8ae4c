#include "host/io/writer.hpp"

#include "system/interrupt.hpp"

namespace binomseq::io {
namespace {

/// Applies the limit for a terminal as the terms come, since their number may not be known before.
class TerminalGuard final : public Writer {
 public:
  TerminalGuard(const OutputFile& file, Format format, std::unique_ptr<Writer> writer)
      : file_(file), format_(format), writer_(std::move(writer)) {}

  void write(const Piece& piece) override {
    terms_ += static_cast<double>(piece.terms.rows() * piece.terms.length());
    require_readable(file_, format_, std::max(terms_, static_cast<double>(piece.length)));
    writer_->write(piece);
  }

  void finish() override { writer_->finish(); }

 private:
  const OutputFile& file_;
  Format format_;
  std::unique_ptr<Writer> writer_;
  double terms_ = 0;
};

}  // namespace

void require_readable(const OutputFile& file, Format format, double terms) {
  constexpr double most_terms = 1 << 20;
  if (!file.is_terminal()) return;
  if (info_of(format).is_binary)
    throw InputError(fmt::format(
        "{} is binary, and the output is a terminal\nwrite it to a file with -o", name_of(format)));
  if (terms <= most_terms || info_of(format).is_sparse) return;
  throw InputError(
      "more than a million terms are too many for a terminal\nwrite them to a file with -o, or ask "
      "for fewer, as with -n");
}

void require_room(const OutputFile& file, const WriteOptions& options, double terms) {
  require_readable(file, options.format, terms);
  file.require_room(terms * info_of(options.format).least_bytes_per_term(options.alphabet));
}

std::unique_ptr<Writer> make_writer(OutputFile& file, const WriteOptions& options) {
  require_room(file, options, options.terms.value_or(0));
  auto writer = info_of(options.format).make_writer(file, options);
  if (!file.is_terminal()) return writer;
  return std::make_unique<TerminalGuard>(file, options.format, std::move(writer));
}

void for_each_block(const Piece& piece, TermType type,
                    const std::function<void(const Piece&)>& visit) {
  constexpr size_t block = 128 << 10;
  const ConstView& all = piece.terms;
  if (all.length() == 0) return visit(piece);
  const size_t columns = std::min(block, all.length());
  const size_t rows = std::min(block / columns, all.rows());
  Batch copy;
  for (size_t row = 0; row < all.rows(); row += rows) {
    for (size_t first = 0; first < all.length(); first += columns) {
      ConstView part = columns_of(all.slice(row, std::min(rows, all.rows() - row)), first,
                                  std::min(columns, all.length() - first));
      if (part.type() != type || !is_unbroken(part)) {
        if (copy.rows() == 0) copy = Batch(type, rows, columns);
        const View converted(copy.view().data(), type, part.rows(), part.length());
        copy_rows(part, converted);
        part = converted;
      }
      check_interrupt();
      visit({part, piece.offset + first, piece.length});
    }
  }
}

}  // namespace binomseq::io
