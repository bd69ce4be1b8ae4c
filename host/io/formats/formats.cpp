#include "host/io/formats/formats.hpp"

#include <algorithm>
#include <string>

#include "host/io/place.hpp"
#include "host/io/text/number_syntax.hpp"
#include "kernels/common/terms.hpp"

namespace binomseq::io {
namespace {

template <Format Which>
Parser parse_array_as(Source& source, const ReadOptions& options, Assembler& out) {
  return parse_array(Which, source, options, out);
}

constexpr auto formats = std::to_array<FormatInfo>({
    {"text", Format::text, "", FormatKind::text, false, parse_text, make_text_writer},
    {"csv", Format::csv, ".csv", FormatKind::text, false, parse_text, make_text_writer},
    {"npy", Format::npy, ".npy", FormatKind::array, false, parse_array_as<Format::npy>,
     make_array_writer},
    {"raw", Format::raw, ".raw", FormatKind::array, false, parse_array_as<Format::raw>,
     make_array_writer},
    {"bits", Format::bits, ".bits", FormatKind::array, true, parse_array_as<Format::bits>,
     make_array_writer},
    {"hex", Format::hex, ".hex", FormatKind::text, true, parse_hex, make_hex_writer},
    {"bfile", Format::bfile, "", FormatKind::text, false, parse_bfile, make_bfile_writer},
    {"expr", Format::expr, "", FormatKind::formulas, false, parse_expr, make_expr_writer},
    {"png", Format::png, ".png", FormatKind::picture, false, nullptr, make_png_writer},
    {"anf", Format::anf, "", FormatKind::formulas, true, parse_anf, make_anf_writer},
});

constexpr bool has_each_format_in_order() {
  for (size_t i = 0; i < formats.size(); ++i) {
    if (formats[i].value != static_cast<Format>(i)) return false;
  }
  return formats.size() == static_cast<size_t>(Format::count);
}

static_assert(has_each_format_in_order(), "each Format needs a row, in the order of the enum");

}  // namespace

const FormatInfo& info_of(Format format) { return formats.at(static_cast<size_t>(format)); }

std::vector<FormatInfo> input_formats() {
  std::vector<FormatInfo> read = output_formats();
  std::erase_if(read, [](const FormatInfo& format) { return format.parse == nullptr; });
  return read;
}

std::vector<FormatInfo> output_formats() { return {formats.begin(), formats.end()}; }

double least_bytes_per_term(Format format, Alphabet alphabet) {
  if (is_array(format)) return static_cast<double>(bytes_of(stored_type(format, alphabet), 8)) / 8;
  if (info_of(format).kind != FormatKind::text) return 0;
  if (format == Format::hex) return 0.25;
  return format == Format::text && has_digit_terms(alphabet.size) ? 1 : 2;
}

std::string extension_of(std::string_view path) {
  const size_t dot = path.find_last_of("./");
  return dot == std::string_view::npos || path[dot] != '.' ? "" : lower_case(path.substr(dot));
}

std::optional<Format> format_of_path(std::string_view path) {
  const std::string extension = extension_of(path);
  if (extension == ".bin") return std::nullopt;
  for (const FormatInfo& format : formats) {
    if (!extension.empty() && extension == format.extension) return format.value;
  }
  // The OEIS names its b-files like b047999.txt.
  const std::string_view name = path.substr(path.rfind('/') + 1);
  const bool oeis =
      extension == ".txt" && name.size() == 11 && name[0] == 'b' && all_digits(name.substr(1, 6));
  return oeis ? Format::bfile : Format::text;
}

Format format_of_output(std::string_view path, const Note& note) {
  const std::string_view name = without_gz(path);
  const auto format = format_of_path(name);
  if (!format && name == path)
    fail_at(printable(path),
            "'.bin' says nothing of what is to be in it\nname the format with `--format`");
  if (is_one_of(extension_of(name),
                {".bin", ".npz", ".json", ".mat", ".xlsx", ".zip", ".xz", ".bz2", ".zst"})) {
    note(fmt::format("{}: written as text, as {} is no output format; .npy, .csv and .gz are",
                     printable(path), extension_of(name)));
  }
  return format.value_or(Format::text);
}

void require_fit(Format format, Alphabet alphabet, bool coefficients) {
  if (info_of(format).p2_only && alphabet.size != 2)
    throw InputError(fmt::format("the format {} is for p = 2 only", name_of(format)));
  if (holds_formulas(format) && !coefficients)
    throw InputError(fmt::format(
        "the format {} holds coefficients, and these rows are terms\n"
        "'generate --expr' and 'compose' turn a formula into terms, 'decompose' the other way",
        name_of(format)));
}

void reverse_bits(uint8_t* bytes, size_t count) {
  std::transform(bytes, bytes + count, bytes, [](unsigned x) {
    x = (x & 0x55U) << 1 | (x >> 1 & 0x55U);
    x = (x & 0x33U) << 2 | (x >> 2 & 0x33U);
    return static_cast<uint8_t>(x << 4 | x >> 4);
  });
}

}  // namespace binomseq::io
