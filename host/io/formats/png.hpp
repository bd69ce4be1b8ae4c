// png, which is only written: a row of pixels per sequence, and a colour per value.
#pragma once

#include <vector>

#include "host/io/files/output_file.hpp"
#include "kernels/common/terms.hpp"

namespace binomseq::io {

class Picture {
 public:
  explicit Picture(uint32_t values) : values_(values) {}

  /// New pixels are zero, which is the background. Throws InputError for too many.
  void resize(uint64_t width, uint64_t height);

  /// Colours `count` pixels of a row.
  void paint(uint64_t x, uint64_t y, uint64_t count, uint32_t value);

  void write(OutputFile& file) const;

 private:
  uint32_t values_;
  uint64_t width_ = 0;
  std::vector<uint8_t> pixels_;
};

}  // namespace binomseq::io
