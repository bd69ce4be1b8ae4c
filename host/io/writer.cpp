#include "host/io/writer.hpp"

#include "system/interrupt.hpp"

namespace binomseq::io {

void require_readable(const OutputFile& file, Format format, double terms) {
  constexpr double most_terms = 1 << 20;
  if (!file.is_terminal()) return;
  if (is_binary(format))
    throw InputError(fmt::format(
        "{} is binary, and the output is a terminal\nwrite it to a file with -o", name_of(format)));
  if (terms <= most_terms || holds_formulas(format)) return;
  throw InputError(
      "more than a million terms are too many for a terminal\nwrite them to a file with -o, or ask "
      "for fewer, as with -n");
}

void require_room(const OutputFile& file, const WriteOptions& options, double terms) {
  require_readable(file, options.format, terms);
  file.require_room(terms * least_bytes_per_term(options.format, options.alphabet));
}

std::unique_ptr<Writer> make_writer(OutputFile& file, const WriteOptions& options) {
  require_room(file, options, options.terms.value_or(0));
  return info_of(options.format).make_writer(file, options);
}

void Writer::write(const Piece& piece) {
  terms_ += static_cast<double>(piece.terms.rows() * piece.terms.length());
  // The number of terms may not have been known before.
  if (to_terminal_)
    require_readable(file_, options_.format, std::max(terms_, static_cast<double>(piece.length)));
  if (is_binary(options_.format) && length_.value_or(piece.length) != piece.length) {
    throw InputError(fmt::format(
        "row {} has {} terms and those before it have {}, but {} needs rows of one length\n"
        "write them as text or csv",
        rows_, piece.length, *length_, name_of(options_.format)));
  }
  for_each_block(piece, [&](const Piece& block) {
    print(block, bytes_);
    file_.write(bytes_);
    bytes_.clear();
    length_ = block.length;
    if (block.ends_row()) rows_ += block.terms.rows();
  });
}

void Writer::encode(const Piece& piece, std::string& bytes) {
  for_each_block(piece, [&](const Piece& block) { print(block, bytes); });
}

void Writer::for_each_block(const Piece& piece,
                            const std::function<void(const Piece&)>& visit) const {
  constexpr size_t block = 128 << 10;
  const ConstView& all = piece.terms;
  if (all.length() == 0 || takes_whole(all)) return visit(piece);
  const TermType type = options_.alphabet.term_type();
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
