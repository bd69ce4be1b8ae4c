// Pictures with a colour per value, as PNG.
#pragma once

#include <vector>

#include "host/io/output_file.hpp"
#include "kernels/common/terms.hpp"

namespace binomseq::io {

inline constexpr uint64_t longest_picture_side = 1'000'000;  // what libpng reads by default
inline constexpr uint64_t most_pixels = 1 << 27;

/// Throws InputError past those limits.
void require_picture_size(uint64_t width, uint64_t height);

class Picture {
 public:
  /// All zero, which is the background.
  Picture(uint32_t prime, uint64_t width, uint64_t height);

  /// Colours `count` pixels of a row.
  void paint(uint64_t x, uint64_t y, uint64_t count, uint32_t value);

  void write(OutputFile& file) const;

 private:
  uint32_t prime_;
  uint64_t width_;
  uint64_t height_;
  std::vector<uint8_t> pixels_;
};

}  // namespace binomseq::io
