#include "host/io/formats/formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>

#include <binomseq/error.hpp>

#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {

std::vector<Named<Format>> input_formats() {
  return {{"text", Format::text},   {"csv", Format::csv},   {"npy", Format::npy},
          {"raw", Format::raw},     {"bits", Format::bits}, {"hex", Format::hex},
          {"bfile", Format::bfile}, {"expr", Format::expr}};
}

std::vector<Named<Format>> output_formats() {
  auto formats = input_formats();
  formats.push_back({"png", Format::png});
  return formats;
}

std::string_view name_of(Format format) { return name_in(output_formats(), format); }

std::string extension_of(std::string_view path) {
  const size_t dot = path.find_last_of("./");
  return dot == std::string_view::npos || path[dot] != '.' ? "" : lower_case(path.substr(dot));
}

std::optional<Format> format_of_path(std::string_view path) {
  const std::string extension = extension_of(path);
  if (extension == ".bin") return std::nullopt;
  for (const Format format :
       {Format::csv, Format::npy, Format::raw, Format::bits, Format::hex, Format::png}) {
    if (extension == fmt::format(".{}", name_of(format))) return format;
  }
  const std::string_view name = path.substr(path.rfind('/') + 1);
  const bool oeis =
      extension == ".txt" && name.size() == 11 && name[0] == 'b' && all_digits(name.substr(1, 6));
  return oeis ? Format::bfile : Format::text;
}

void require_fit(Format format, const Field& field, bool coefficients) {
  if ((format == Format::bits || format == Format::hex) && field.prime() != 2) {
    throw InputError(fmt::format("the format {} is for p = 2 only", name_of(format)));
  }
  if (format == Format::expr && !coefficients) {
    throw InputError(
        "the format expr holds coefficients, and these rows are terms\n"
        "'generate --expr' and 'compose' turn a formula into terms, 'decompose' the other way");
  }
}

void reverse_bits(uint8_t* bytes, size_t count) {
  std::transform(bytes, bytes + count, bytes, [](unsigned x) {
    x = (x & 0x55U) << 1 | (x >> 1 & 0x55U);
    x = (x & 0x33U) << 2 | (x >> 2 & 0x33U);
    return static_cast<uint8_t>(x << 4 | x >> 4);
  });
}

}  // namespace binomseq::io
