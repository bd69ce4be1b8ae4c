// gzip streams, in and out, in bounded memory.
#pragma once

#include <memory>

#include "host/io/files/source.hpp"

struct z_stream_s;

namespace binomseq::io {

/// Whether a valid header comes next: the two marks, method 8, and no reserved flag.
bool begins_as_gzip(Source& source);

/// A member of a zip archive is deflated too, without gzip's header and checksum.
enum class Framing : std::uint8_t { gzip, none };

/// Reads what the stream holds, and throws InputError where it is damaged or cut short.
Source::ReadSome inflater_of(std::unique_ptr<Source> compressed, Framing framing);

class GzipWriter {
 public:
  /// The file must outlive this.
  explicit GzipWriter(File& file);

  void write(std::string_view bytes);
  void finish();

 private:
  void deflate_part(std::string_view bytes, int flush);

  File& file_;
  std::shared_ptr<z_stream_s> stream_;
  std::string buffer_ = std::string(64 << 10, '\0');
};

}  // namespace binomseq::io
