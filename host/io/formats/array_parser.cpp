// npy, raw and bits.
#include <fmt/core.h>

#include "host/core/message.hpp"
#include "host/io/formats/array_layout.hpp"
#include "host/io/parser.hpp"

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
    if (done_ < terms().value_or(0)) {
      throw InputError(fmt::format("{}: the file is too short: it ends after {} of {} terms",
                                   source_.name(), done_, *terms()));
    }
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

}  // namespace

std::unique_ptr<Parser> make_array_parser(Source& source, Format format,
                                          const ReadOptions& options) {
  const ArrayLayout layout(source, format, options);
  auto parser = std::make_unique<ArrayParser>(source, options, layout);
  if (layout.by_columns) return transposed(std::move(parser), source.name(), options);
  return parser;
}

}  // namespace binomseq::io
