// gzip streams, in and out, in bounded memory.
#pragma once

#include <memory>

#include "host/io/files/source.hpp"

struct z_stream_s;

namespace binomseq::io {

inline constexpr std::string_view gzip_magic = "\x1f\x8b\x08";

/// Whether these first bytes inflate. It tells gzip from terms that only begin as gzip does.
bool inflates(std::string_view start);

/// What a gzip stream holds. Reading throws InputError where it is damaged or cut short.
std::unique_ptr<Source> gunzipped(std::unique_ptr<Source> compressed);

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
