#include "host/io/formats/formats.hpp"

#include <algorithm>
#include <string>

#include "host/io/place.hpp"
#include "host/io/text/number_syntax.hpp"
#include "kernels/common/terms.hpp"

namespace binomseq::io {
namespace {

double text_bytes(Alphabet alphabet) { return has_digit_terms(alphabet.size) ? 1 : 2; }

double array_bytes(Alphabet alphabet) {
  return static_cast<double>(element_bytes(alphabet.term_type()));
}

/// The bytes of a term that takes so many bits in any field.
template <int Bits>
double fixed_bits(Alphabet /*alphabet*/) {
  return Bits / 8.0;
}

constexpr auto formats = std::to_array<FormatInfo>({
    {.value = Format::text,
     .name = "text",
     .least_bytes_per_term = text_bytes,
     .make_parser = make_text_parser,
     .make_writer = make_text_writer},
    {.value = Format::csv,
     .name = "csv",
     .extension = ".csv",
     .least_bytes_per_term = fixed_bits<16>,
     .make_parser = make_text_parser,
     .make_writer = make_csv_writer},
    {.value = Format::npy,
     .name = "npy",
     .extension = ".npy",
     .is_binary = true,
     .is_array = true,
     .least_bytes_per_term = array_bytes,
     .make_parser = make_npy_parser,
     .make_writer = make_element_writer},
    {.value = Format::raw,
     .name = "raw",
     .extension = ".raw",
     .is_binary = true,
     .is_array = true,
     .least_bytes_per_term = array_bytes,
     .make_parser = make_raw_parser,
     .make_writer = make_element_writer},
    {.value = Format::bits,
     .name = "bits",
     .extension = ".bits",
     .is_binary = true,
     .is_array = true,
     .is_packed = true,
     .p2_only = true,
     .least_bytes_per_term = fixed_bits<1>,
     .make_parser = make_bits_parser,
     .make_writer = make_bits_writer},
    {.value = Format::hex,
     .name = "hex",
     .extension = ".hex",
     .p2_only = true,
     .least_bytes_per_term = fixed_bits<2>,
     .make_parser = make_hex_parser,
     .make_writer = make_hex_writer},
    {.value = Format::bfile,
     .name = "bfile",
     .one_sequence_only = true,
     .least_bytes_per_term = fixed_bits<16>,
     .make_parser = make_bfile_parser,
     .make_writer = make_bfile_writer},
    {.value = Format::expr,
     .name = "expr",
     .is_sparse = true,
     .coefficients_only = true,
     .least_bytes_per_term = fixed_bits<0>,
     .make_parser = make_expr_parser,
     .make_writer = make_expr_writer},
    {.value = Format::png,
     .name = "png",
     .extension = ".png",
     .is_binary = true,
     .least_bytes_per_term = fixed_bits<0>,
     .make_parser = nullptr,
     .make_writer = make_png_writer},
    {.value = Format::anf,
     .name = "anf",
     .is_sparse = true,
     .p2_only = true,
     .coefficients_only = true,
     .least_bytes_per_term = fixed_bits<0>,
     .make_parser = make_anf_parser,
     .make_writer = make_anf_writer},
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

std::vector<Named<Format>> input_formats() {
  std::vector<Named<Format>> named = output_formats();
  std::erase_if(named,
                [](const auto& format) { return info_of(format.value).make_parser == nullptr; });
  return named;
}

std::vector<Named<Format>> output_formats() {
  std::vector<Named<Format>> named;
  named.reserve(formats.size());
  for (const FormatInfo& format : formats) named.push_back({format.name, format.value});
  return named;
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

Format format_of_output(std::string_view path,
                        const std::function<void(const std::string&)>& note) {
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
  if (info_of(format).coefficients_only && !coefficients)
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
