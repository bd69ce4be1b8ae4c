// npy, raw and bits: terms of one size, one after another. raw is npy without its header, and bits
// packs eight terms into a byte. One parser reads all three, as their ArrayLayout describes them.

#include <utility>

#include "host/io/files/spool.hpp"
#include "host/io/formats/array_layout.hpp"
#include "host/io/formats/npy_header.hpp"
#include "host/io/parser.hpp"
#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

class ArrayParser final : public Parser {
 public:
  ArrayParser(Source& source, const ReadOptions& options, ArrayLayout layout)
      : source_(source), options_(options), layout_(std::move(layout)) {}

  bool step(Assembler& out) override {
    if (done_ == 0)
      out.expect_row(std::min(options_.assembly.cut.value_or(layout_.length), terms().value_or(0)));
    const size_t step =
        std::min<size_t>(options_.assembly.chunk_bytes, 1 << 20) / layout_.encoding.bytes;
    const size_t wanted = std::min<uint64_t>(step, terms().value_or(UINT64_MAX) - done_);
    const size_t count = layout_.packed ? read_bits(out, wanted) : read_values(out, wanted);
    out.commit(count, layout_.length);
    done_ += count;
    if (count != 0 && count == wanted) return true;
    check_end();
    if (layout_.packed) out.drop_padding();
    return false;
  }

  std::optional<uint64_t> terms() const override { return layout_.terms; }
  bool is_matrix() const override { return layout_.is_matrix; }
  ArrayShape outer_shape() const override { return layout_.outer_shape; }

 private:
  size_t read_values(Assembler& out, size_t wanted) {
    const size_t size = layout_.encoding.bytes;
    void* terms = out.room(wanted);
    void* values = is_native(layout_.encoding, out.type()) ? terms : buffer(wanted * size);
    const size_t bytes = source_.read(values, wanted * size);
    if (bytes % size != 0 && !layout_.terms) layout_.fail_inside_term();
    layout_.convert(options_, done_, values, View(terms, out.type(), 1, bytes / size));
    return bytes / size;
  }

  size_t read_bits(Assembler& out, size_t wanted) {
    void* terms = out.room(wanted);
    auto* packed = static_cast<uint8_t*>(out.type() == TermType::bit ? terms : buffer(wanted / 8));
    const size_t bytes = source_.read(packed, wanted / 8);
    if (options_.bit_order == BitOrder::lsb) reverse_bits(packed, bytes);
    if (packed != terms) copy_terms({packed, TermType::bit}, {terms, out.type()}, 8 * bytes);
    return 8 * bytes;
  }

  void check_end() {
    if (done_ < terms().value_or(0))
      fail_at(source_.name(), "the file is too short: it ends after {} of {} terms", done_,
              *terms());
    if (!source_.peek(1).empty()) layout_.fail_trailing_bytes();
  }

  void* buffer(size_t bytes) {
    buffer_.resize(std::max(buffer_.size(), bytes + 1));
    return buffer_.data();
  }

  Source& source_;
  const ReadOptions& options_;
  ArrayLayout layout_;
  uint64_t done_ = 0;
  std::vector<char> buffer_;
};

std::unique_ptr<Parser> make_array_parser(Source& source, Format format,
                                          const ReadOptions& options) {
  const ArrayLayout layout(source, format, options);
  auto parser = std::make_unique<ArrayParser>(source, options, layout);
  if (layout.by_columns)
    return transposed(std::move(parser), source.name(), options, layout.outer_shape);
  return parser;
}

std::string_view bytes_in(ConstView rows) {
  return {static_cast<const char*>(rows.data()), rows.rows() * rows.row_bytes()};
}

/// raw, and npy, which is raw behind a header. If the header needs a count that is not known yet,
/// it is rewritten at the end, or the data is spooled where the output cannot seek.
class ElementWriter final : public Writer {
 public:
  using Writer::Writer;

  void finish() override {
    if (options_.format != Format::npy || options_.rows == rows_) return;
    if (!spool_) return file_.rewrite_start(header(rows_));
    file_.write(header(rows_));
    for_each_part(*spool_, [&](uint64_t /*first*/, View part) { file_.write(bytes_in(part)); });
  }

 private:
  std::string header(uint64_t rows) const {
    return npy_header(
        options_.alphabet.term_type(),
        npy_shape(rows, length_.value_or(0), options_.is_matrix, options_.outer_shape));
  }

  void begin_npy(uint64_t length) {
    length_ = length;
    if (options_.rows) return file_.write(header(*options_.rows));
    // Until it is rewritten, the header is none that NumPy would load.
    if (file_.can_rewrite()) return file_.write(std::string(header(0).size(), '\0'));
    spool_.emplace(options_.alphabet.term_type(), file_.temporary_directory());
  }

  bool takes_whole(ConstView terms) const override {
    return terms.type() == options_.alphabet.term_type() && is_unbroken(terms);
  }

  void print(const Piece& block, std::string& /*bytes*/) override {
    if (!length_ && options_.format == Format::npy) begin_npy(block.length);
    spool_ ? spool_->append(block.terms) : file_.write(bytes_in(block.terms));
  }

  std::optional<Spool> spool_;
};

class BitsWriter final : public Writer {
 public:
  using Writer::Writer;

  void finish() override {
    const size_t padding = round_up<size_t>(held_, 8) - held_;
    if (padding != 0)
      options_.note(fmt::format("the last byte is padded with {}, which may be read back as terms",
                                counted(padding, "zero")));
    zero_terms(end(), padding);
    flush();
  }

 private:
  TermPointer<void> end() { return {buffer_.data(), TermType::bit, held_}; }

  bool takes_whole(ConstView /*terms*/) const override { return true; }

  void print(const Piece& block, std::string& /*bytes*/) override {
    const ConstView& terms = block.terms;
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

std::unique_ptr<Parser> make_npy_parser(Source& source, const ReadOptions& options) {
  return make_array_parser(source, Format::npy, options);
}

std::unique_ptr<Parser> make_raw_parser(Source& source, const ReadOptions& options) {
  return make_array_parser(source, Format::raw, options);
}

std::unique_ptr<Parser> make_bits_parser(Source& source, const ReadOptions& options) {
  return make_array_parser(source, Format::bits, options);
}

std::unique_ptr<Writer> make_array_writer(OutputFile& file, const WriteOptions& options) {
  if (options.format == Format::bits) return std::make_unique<BitsWriter>(file, options);
  return std::make_unique<ElementWriter>(file, options);
}

}  // namespace binomseq::io
