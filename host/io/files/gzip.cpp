#include "host/io/files/gzip.hpp"

#include <zlib.h>

#include <algorithm>

#include "system/interrupt.hpp"

namespace binomseq::io {
namespace {

constexpr int gzip_window = MAX_WBITS + 16;     // the 16 asks zlib for gzip's header and checksum
constexpr size_t largest_zlib_part = 16 << 20;  // takes a fraction of a second

/// `start` and `end` are zlib's pair of functions for one direction.
template <class Start>
std::shared_ptr<z_stream> new_stream(Start start, int (*end)(z_stream*)) {
  auto stream = std::make_unique<z_stream>();
  if (start(stream.get()) != Z_OK) throw std::bad_alloc();
  return {stream.release(), [end](z_stream* ended) {
            end(ended);
            delete ended;
          }};
}

void set_input(z_stream& stream, std::string_view bytes) {
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = bytes.size();
}

void set_output(z_stream& stream, void* to, size_t bytes) {
  stream.next_out = static_cast<Bytef*>(to);
  stream.avail_out = bytes;
}

class Inflater {
 public:
  Inflater(std::unique_ptr<Source> compressed, Framing framing)
      : compressed_(std::move(compressed)),
        stream_(new_stream(
            [&](z_stream* stream) {
              return inflateInit2(stream, framing == Framing::gzip ? gzip_window : -MAX_WBITS);
            },
            inflateEnd)) {}

  size_t operator()(void* to, size_t bytes) {
    bytes = std::min(bytes, largest_zlib_part);
    set_output(*stream_, to, bytes);
    while (stream_->avail_out == bytes && (!between_members_ || begin_member())) {
      const std::string_view input = compressed_->peek(1);
      set_input(*stream_, input);
      const int status = inflate(stream_.get(), Z_NO_FLUSH);
      compressed_->skip(input.size() - stream_->avail_in);
      between_members_ = status == Z_STREAM_END;
      if (status == Z_BUF_ERROR) fail("it is cut short");
      if (status == Z_MEM_ERROR) throw std::bad_alloc();
      if (status != Z_OK && !between_members_) fail(stream_->msg != nullptr ? stream_->msg : "");
    }
    return bytes - stream_->avail_out;
  }

 private:
  /// Several streams in a row are one, as `cat a.gz b.gz` makes them. Zeros may pad the end.
  bool begin_member() {
    while (compressed_->position() != 0 && compressed_->peek(1).starts_with('\0'))
      compressed_->skip(1);
    const std::string_view header = compressed_->peek(14);
    // BGZF is made of many streams, and marks its end with an empty one.
    if (header.empty() && is_bgzf_ && stream_->total_out != 0)
      fail("it is cut short, as BGZF's last, empty block is missing");
    if (header.empty()) return false;
    is_bgzf_ = header.size() >= 14 && (header[3] & 4) != 0 && header.substr(12, 2) == "BC";
    inflateReset(stream_.get());
    between_members_ = false;
    return true;
  }

  [[noreturn]] void fail(std::string_view why) const {
    fail_at(compressed_->name(), "the gzip stream is damaged at byte {}: {}",
            compressed_->position(), why);
  }

  std::shared_ptr<Source> compressed_;
  std::shared_ptr<z_stream> stream_;
  bool between_members_ = true;
  bool is_bgzf_ = false;
};

}  // namespace

bool begins_as_gzip(Source& source) {
  constexpr uint8_t reserved_flags = 0xE0;
  // Asking for one byte first does not keep a short input from a pipe waiting.
  if (!source.peek(1).starts_with('\x1f')) return false;
  const std::string_view header = source.peek(4);
  return header.starts_with("\x1f\x8b\x08") && header.size() >= 4 &&
         (header[3] & reserved_flags) == 0;
}

Source::ReadSome inflater_of(std::unique_ptr<Source> compressed, Framing framing) {
  return Inflater(std::move(compressed), framing);
}

Deflater deflater_to(File& file) {
  // On terms, the higher levels take ten times as long to save a fifth.
  const auto start = [](z_stream* stream) {
    return deflateInit2(stream, Z_BEST_SPEED, Z_DEFLATED, gzip_window, 8, Z_DEFAULT_STRATEGY);
  };
  return [&file, stream = new_stream(start, deflateEnd), buffer = std::string(64 << 10, '\0')](
             std::string_view bytes, bool last) mutable {
    do {
      check_interrupt();
      set_input(*stream, bytes.substr(0, largest_zlib_part));
      set_output(*stream, buffer.data(), buffer.size());
      const size_t offered = stream->avail_in;
      deflate(stream.get(), last && offered == bytes.size() ? Z_FINISH : Z_NO_FLUSH);
      bytes.remove_prefix(offered - stream->avail_in);
      file.write(buffer.data(), buffer.size() - stream->avail_out);
    } while (!bytes.empty() || stream->avail_out == 0);
  };
}

}  // namespace binomseq::io
