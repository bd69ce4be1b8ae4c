// npy, raw and bits.
#include <fmt/core.h>

#include <utility>

#include "host/io/files/spool.hpp"
#include "host/io/formats/npy_header.hpp"
#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

std::string_view bytes_in(ConstView rows) {
  return {static_cast<const char*>(rows.data()), rows.rows() * rows.row_bytes()};
}

/// A format without line ends, whose rows therefore have one length.
class ArrayWriter : public Writer {
 public:
  ArrayWriter(OutputFile& file, const WriteOptions& options) : file_(file), options_(options) {}

  void write(const Piece& piece) final {
    if (length_.value_or(piece.length) != piece.length) {
      throw InputError(fmt::format(
          "row {} has {} terms and those before it have {}, but {} needs rows of one length\n"
          "write them as text or csv",
          rows_, piece.length, *length_, name_of(options_.format)));
    }
    const bool is_first = !length_;
    length_ = piece.length;
    if (is_first) begin();
    put(piece);
    if (piece.ends_row()) rows_ += piece.terms.rows();
  }

 protected:
  virtual void begin() {}
  virtual void put(const Piece& piece) = 0;

  OutputFile& file_;
  WriteOptions options_;
  std::optional<uint64_t> length_;
  uint64_t rows_ = 0;
};

/// raw, and npy, which is raw behind a header. If the header needs a count that is not known yet,
/// it is rewritten at the end, or the data is spooled where the output cannot seek.
class ElementWriter final : public ArrayWriter {
 public:
  using ArrayWriter::ArrayWriter;

  void finish() override {
    if (options_.format != Format::npy || options_.rows == rows_) return;
    if (!spool_) return file_.rewrite_start(header(rows_));
    file_.write(header(rows_));
    for_each_part(*spool_, [&](uint64_t /*first*/, View part) { file_.write(bytes_in(part)); });
  }

 private:
  std::string header(uint64_t rows) const {
    return npy_header(options_.field.term_type(), rows, length_.value_or(0),
                      rows == 1 && !options_.is_matrix);
  }

  void begin() override {
    if (options_.format != Format::npy) return;
    if (options_.rows) return file_.write(header(*options_.rows));
    // Until it is rewritten, the header is none that NumPy would load.
    if (file_.is_private()) return file_.write(std::string(header(0).size(), '\0'));
    spool_.emplace(options_.field.term_type(), file_.temporary_directory());
  }

  void put(const Piece& piece) override {
    const auto emit = [&](const Piece& block) {
      spool_ ? spool_->append(block.terms) : file_.write(bytes_in(block.terms));
    };
    if (piece.terms.type() == options_.field.term_type() && is_unbroken(piece.terms))
      return emit(piece);
    for_each_block(piece, options_.field.term_type(), emit);
  }

  std::optional<Spool> spool_;
};

class BitsWriter final : public ArrayWriter {
 public:
  using ArrayWriter::ArrayWriter;

  void finish() override {
    zero_terms(end(), round_up<size_t>(held_, 8) - held_);
    flush();
  }

 private:
  TermPointer<void> end() { return {buffer_.data(), TermType::bit, held_}; }

  void put(const Piece& piece) override {
    const ConstView& terms = piece.terms;
    const size_t joined = is_unbroken(terms) ? terms.rows() : 1;
    for (size_t row = 0; row < terms.rows(); row += joined) {
      for (size_t done = 0, count = joined * terms.length(); done < count;) {
        const size_t part = std::min(count - done, 8 * buffer_.size() - held_);
        copy_terms(row_of(terms, row) + done, end(), part);
        done += part;
        held_ += part;
        if (held_ == 8 * buffer_.size()) flush();
      }
    }
  }

  void flush() {
    const size_t bytes = bytes_of(TermType::bit, std::exchange(held_, 0));
    if (options_.bit_order == BitOrder::lsb) reverse_bits(buffer_.data(), bytes);
    file_.write(bytes_in(ConstView(buffer_.data(), 1, bytes)));
  }

  std::vector<uint8_t> buffer_ = std::vector<uint8_t>(256 << 10);
  size_t held_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_binary_writer(OutputFile& file, const WriteOptions& options) {
  if (options.format == Format::bits) return std::make_unique<BitsWriter>(file, options);
  return std::make_unique<ElementWriter>(file, options);
}

}  // namespace binomseq::io
