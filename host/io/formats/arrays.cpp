// npy, raw and bits: terms of one size, one after another. raw is npy without its header, and bits
// packs eight terms into a byte. One parser reads all three, as their ArrayLayout describes them.

#include <utility>

#include "host/io/formats/array_layout.hpp"
#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

/// Fills `to` with the terms from number `first` on, and returns how many. Where the file's
/// bytes are no terms as they stand, they pass through the buffer.
size_t read_terms(const ArrayLayout& layout, Source& source, const ReadOptions& options,
                  uint64_t first, View to, std::vector<uint8_t>& buffer) {
  const size_t size = layout.encoding.bytes;
  const size_t wanted = layout.packed ? to.length() / 8 : to.length() * size;
  const bool in_place =
      layout.packed ? to.type() == TermType::bit : is_native(layout.encoding, to.type());
  buffer.resize(in_place ? 0 : wanted + 1);
  auto* values = in_place ? static_cast<uint8_t*>(to.data()) : buffer.data();
  const size_t bytes = source.read(values, wanted);
  if (!layout.packed) {
    if (bytes % size != 0 && !layout.terms) layout.fail_inside_term();
    layout.convert(options, first, values, columns_of(to, 0, bytes / size));
    return bytes / size;
  }
  if (options.bit_order == BitOrder::lsb) reverse_bits(values, bytes);
  if (!in_place) copy_terms({values, TermType::bit}, row_of(to), 8 * bytes);
  return 8 * bytes;
}

Parser parse_values(ArrayLayout layout, Source& source, const ReadOptions& options,
                    Assembler& out) {
  out.extent = Extent{layout.terms, layout.is_matrix, layout.outer_shape};
  out.expect_row(std::min(options.assembly.cut.value_or(layout.length), layout.terms.value_or(0)));
  const size_t step =
      std::min<size_t>(options.assembly.chunk_bytes, 1 << 20) / layout.encoding.bytes;
  std::vector<uint8_t> buffer;
  uint64_t done = 0;
  for (;;) {
    const size_t wanted = std::min<uint64_t>(step, layout.terms.value_or(UINT64_MAX) - done);
    const size_t count = read_terms(layout, source, options, done,
                                    View(out.room(wanted), out.type(), 1, wanted), buffer);
    out.commit(count, layout.length);
    done += count;
    if (count == 0 || count != wanted) break;
    co_yield Pause();
  }
  if (done < layout.terms)
    fail_at(source.name(), "the file is too short: it ends after {} of {} terms", done,
            layout.terms.value_or(0));
  if (!source.peek(1).empty()) layout.fail_trailing_bytes();
  if (layout.packed) out.drop_padding();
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

Parser parse_array(Format format, Source& source, const ReadOptions& options, Assembler& out) {
  const ArrayLayout layout(source, format, options);
  Parse parse = std::bind_front(parse_values, layout);
  if (layout.by_columns) parse = std::bind_front(transposed, parse, layout.outer_shape);
  return options.select ? selected(parse, source, options, out) : parse(source, options, out);
}

std::unique_ptr<Writer> make_array_writer(OutputFile& file, const WriteOptions& options) {
  if (options.format == Format::bits) return std::make_unique<BitsWriter>(file, options);
  return std::make_unique<ElementWriter>(file, options);
}

}  // namespace binomseq::io
