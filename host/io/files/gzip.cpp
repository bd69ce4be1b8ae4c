#include "host/io/files/gzip.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>

namespace binomseq::io {
namespace {

constexpr int gzip_window = MAX_WBITS + 16;    // the 16 asks zlib for gzip's header and checksum
constexpr size_t largest_zlib_part = 1 << 30;  // zlib counts in 32 bits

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

std::shared_ptr<z_stream> new_inflater() {
  return new_stream([](z_stream* stream) { return inflateInit2(stream, gzip_window); }, inflateEnd);
}

void set_input(z_stream& stream, std::string_view bytes) {
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = bytes.size();
}

void set_output(z_stream& stream, void* to, size_t bytes) {
  stream.next_out = static_cast<Bytef*>(to);
  stream.avail_out = bytes;
}

class GzipReader {
 public:
  explicit GzipReader(std::unique_ptr<Source> compressed) : compressed_(std::move(compressed)) {}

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
    while (compressed_->peek(1).starts_with('\0')) compressed_->skip(1);
    if (compressed_->peek(1).empty()) return false;
    inflateReset(stream_.get());
    between_members_ = false;
    return true;
  }

  [[noreturn]] void fail(std::string_view why) const {
    throw InputError(fmt::format("{}: the gzip stream is damaged at byte {}: {}",
                                 compressed_->name(), compressed_->position(), why));
  }

  std::shared_ptr<Source> compressed_;
  std::shared_ptr<z_stream> stream_ = new_inflater();
  bool between_members_ = false;
};

}  // namespace

bool inflates(std::string_view start) {
  constexpr size_t shortest_stream = 20;
  constexpr size_t checksum_bytes = 8;
  if (start.size() < shortest_stream) return false;
  const auto stream = new_inflater();
  std::string output(4096, '\0');
  set_input(*stream, start);
  set_output(*stream, output.data(), output.size());
  // If only the checksum is wrong, this is gzip, and damaged.
  return inflate(stream.get(), Z_NO_FLUSH) != Z_DATA_ERROR ||
         (stream->total_out != 0 && stream->avail_in < checksum_bytes);
}

std::unique_ptr<Source> gunzipped(std::unique_ptr<Source> compressed) {
  std::string name = compressed->name();
  return std::make_unique<Source>(std::move(name), GzipReader(std::move(compressed)), std::nullopt);
}

GzipWriter::GzipWriter(File& file)
    : file_(file),
      stream_(new_stream(
          [](z_stream* stream) {
            // On terms, the higher levels take ten times as long to save a fifth.
            return deflateInit2(stream, Z_BEST_SPEED, Z_DEFLATED, gzip_window, 8,
                                Z_DEFAULT_STRATEGY);
          },
          deflateEnd)) {}

void GzipWriter::write(std::string_view bytes) {
  for (size_t at = 0; at < bytes.size(); at += largest_zlib_part)
    deflate_part(bytes.substr(at, largest_zlib_part), Z_NO_FLUSH);
}

void GzipWriter::finish() { deflate_part("", Z_FINISH); }

void GzipWriter::deflate_part(std::string_view bytes, int flush) {
  set_input(*stream_, bytes);
  do {
    set_output(*stream_, buffer_.data(), buffer_.size());
    deflate(stream_.get(), flush);
    file_.write(buffer_.data(), buffer_.size() - stream_->avail_out);
  } while (stream_->avail_out == 0);
}

}  // namespace binomseq::io
