#include "host/io/formats/png.hpp"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

constexpr uint64_t longest_picture_side = 1'000'000;  // what libpng reads by default
constexpr uint64_t most_pixels = 1 << 27;

using Colour = std::array<uint8_t, 3>;

constexpr uint32_t most_colours = 256;

/// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
constexpr std::array<Colour, 6> distinct = {
    {{0, 114, 178}, {230, 159, 0}, {0, 0, 0}, {86, 180, 233}, {213, 94, 0}, {0, 158, 115}}};

/// For more values, a ramp from blue to yellow whose lightness alone tells them apart.
constexpr std::array<Colour, 3> ramp = {{{0, 32, 96}, {120, 124, 128}, {245, 205, 30}}};

std::vector<Colour> palette(uint32_t values) {
  std::vector<Colour> colours(std::min(values, most_colours), Colour{255, 255, 255});
  for (size_t value = 1; value < colours.size(); ++value) {
    if (values <= distinct.size() + 1) {
      colours[value] = distinct.at(value - 1);
      continue;
    }
    const double along =
        2 * static_cast<double>(value - 1) / static_cast<double>(colours.size() - 2);
    const size_t half = along < 1 ? 0 : 1;
    for (size_t i = 0; i < 3; ++i) {
      colours[value][i] = std::lround(
          std::lerp(ramp[half][i], ramp[half + 1][i], along - static_cast<double>(half)));
    }
  }
  return colours;
}

class PngWriter final : public Writer {
 public:
  using Writer::Writer;

  void finish() override { picture_.write(file_); }

 private:
  void print(const Piece& block, std::string& /*bytes*/) override {
    picture_.resize(block.length, std::max(options_.rows.value_or(0), rows_ + block.terms.rows()));
    for (size_t row = 0; row < block.terms.rows(); ++row) {
      for (size_t n = 0; n < block.terms.length(); ++n)
        picture_.paint(block.offset + n, rows_ + row, 1, block.terms(row, n));
    }
  }

  Picture picture_{options_.alphabet.size};
};

}  // namespace

void Picture::resize(uint64_t width, uint64_t height) {
  if (std::max(width, height) > longest_picture_side || width * height > most_pixels) {
    throw InputError(fmt::format(
        "a picture of {} by {} is too large: the limits are {} pixels, and {} to a side", width,
        height, most_pixels, longest_picture_side));
  }
  // A picture that grows is never copied again. Pages cost nothing until they are touched.
  if (!pixels_.empty() && width * height > pixels_.capacity())
    pixels_.reserve(std::min(most_pixels, width * longest_picture_side));
  width_ = width;
  pixels_.resize(width * height);
}

void Picture::paint(uint64_t x, uint64_t y, uint64_t count, uint32_t value) {
  const bool shared = values_ > most_colours && value != 0;
  const uint64_t colour =
      shared ? 1 + uint64_t{value - 1} * (most_colours - 1) / (values_ - 1) : value;
  std::fill_n(&pixels_[y * width_ + x], count, colour);
}

void Picture::write(OutputFile& file) const {
  if (pixels_.empty()) throw InputError("a picture cannot be empty");
  const std::vector<Colour> colours = palette(values_);
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width_;
  image.height = pixels_.size() / width_;
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.colormap_entries = colours.size();
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  const auto bytes = std::make_unique_for_overwrite<char[]>(size);
  if (png_image_write_to_memory(&image, bytes.get(), &size, 0, pixels_.data(), 0, colours.data()) ==
      0)
    throw Error(fmt::format("cannot make the picture: {}", image.message));
  file.write({bytes.get(), size});
}

std::unique_ptr<Writer> make_png_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<PngWriter>(file, options);
}

}  // namespace binomseq::io
