#include "host/io/writer.hpp"
#include "host/core/message.hpp"

#include <fmt/core.h>

namespace binomseq::io {
namespace {

bool is_binary(Format format) { return is_array(format) || format == Format::png; }

/// No output of this format is shorter.
double least_bytes_per_term(const WriteOptions& options) {
  switch (options.format) {
    case Format::npy:
    case Format::raw:
      return static_cast<double>(element_bytes(options.field.term_type()));
    case Format::bits:
      return 1.0 / 8;
    case Format::hex:
      return 1.0 / 4;
    case Format::text:
      return has_digit_terms(options.field.prime()) ? 1 : 2;
    case Format::csv:
    case Format::bfile:
      return 2;
    default:
      return 0;
  }
}

/// Counts the terms whose number was not known before.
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
  if (is_binary(format)) {
    throw InputError(fmt::format(
        "{} is binary, and the output is a terminal\nwrite it to a file with -o", name_of(format)));
  }
  if (terms <= most_terms || format == Format::expr) return;
  throw InputError(
      "more than a million terms are too many for a terminal\nwrite them to a file with -o, or ask "
      "for fewer, as with -n");
}

std::unique_ptr<Writer> make_writer(OutputFile& file, const WriteOptions& options) {
  require_readable(file, options.format, options.terms.value_or(0));
  file.require_room(options.terms.value_or(0) * least_bytes_per_term(options));
  if (options.format == Format::png) return make_png_writer(file, options);
  if (is_binary(options.format)) return make_binary_writer(file, options);
  auto writer = make_text_writer(file, options);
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
      visit({part, piece.offset + first, piece.length});
    }
  }
}

}  // namespace binomseq::io
