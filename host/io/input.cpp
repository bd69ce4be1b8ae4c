#include "host/io/input.hpp"

#include <algorithm>

#include "host/io/files/gzip.hpp"
#include "host/io/files/npz.hpp"
#include "host/io/formats/formula_parser.hpp"
#include "host/io/formats/npy_header.hpp"
#include "host/io/text/sample.hpp"

namespace binomseq::io {
namespace {

struct ForeignFile {
  std::string_view magic;
  std::string_view name;
  std::string_view remedy;
};

constexpr std::string_view matlab_remedy =
    "convert it in MATLAB or Octave: load FILE; csvwrite('rows.csv', VARIABLE)";

constexpr auto foreign_files = std::to_array<ForeignFile>({
    {"MATLAB 5.0 MAT", "a MATLAB file", matlab_remedy},
    {"MATLAB 7.3 MAT", "a MATLAB file", matlab_remedy},
    {"\xFD"
     "7zXZ",
     "compressed with xz", "xzcat FILE | binomseq ... reads it"},
    {"\x28\xB5\x2F\xFD", "compressed with zstd", "zstdcat FILE | binomseq ... reads it"},
    {"BZh91AY", "compressed with bzip2", "bzcat FILE | binomseq ... reads it"},
    {"\x89HDF", "an HDF5 file", "save its array with numpy.save"},
});

bool begins_with(Source& source, std::string_view magic) {
  // Asking for one byte first does not keep a short input from a pipe waiting.
  return source.peek(1).starts_with(magic[0]) && source.peek(magic.size()).starts_with(magic);
}

std::unique_ptr<Source> gunzipped(std::unique_ptr<Source> compressed, bool may_be_terms) {
  std::string name = compressed->name();
  const auto read_some = [inflate = inflater_of(std::move(compressed), Framing::gzip),
                          may_be_terms](void* to, size_t bytes) {
    try {
      return inflate(to, bytes);
    } catch (const InputError& error) {
      if (!may_be_terms) throw;
      throw InputError(
          std::string(error.what()) +
          "\nif these are terms that only begin as gzip does: gzip < FILE | binomseq ...");
    }
  };
  return std::make_unique<Source>(std::move(name), read_some, std::nullopt);
}

void refuse_foreign_file(Source& source) {
  for (const auto& [magic, name, remedy] : foreign_files) {
    if (begins_with(source, magic))
      fail_at(source.name(), "this is {}, which is not read\n{}", name, remedy);
  }
}

/// Packed bits may be any bytes, so these are only suspicious.
void note_other_content(Source& source, const ReadOptions& options) {
  const std::string_view start = source.peek(64).substr(0, 64);
  const auto is_text = [](char c) {
    return (c >= ' ' && c <= '~') || c == '\t' || c == '\r' || c == '\n';
  };
  const bool digits = start.find_first_not_of("01\r\n") == npos;
  if (start.size() >= (digits ? 2 : 12) && std::ranges::all_of(start, is_text)) {
    options.note(
        source.name() +
        ": read as packed bits, but it looks like text; `--input-format text` or hex reads that");
  } else if (start.starts_with(npy_magic)) {
    options.note(source.name() +
                 ": read as packed bits, but it begins as an .npy file does; `--input-format npy` "
                 "reads that");
  }
}

/// Whether a line begins with a binomial, and goes on as no row of cells does.
bool is_binomial_sum(const Line& line, Lines below) {
  const std::string_view text =
      trimmed(std::string_view(line.text).substr(formula_start(line.text)));
  const std::string_view start = text.substr(0, std::min<size_t>(text.find('#'), 24));
  if (start.find("binom{n}") != npos || start.find("Binomial[n,") != npos)
    return start.find('&') > start.find("inom");
  const bool is_named_in_full = start.find("binomial(n,") != npos;
  if (!start.starts_with("C(n,") && start.substr(0, 16).find("*C(n,") == npos && !is_named_in_full)
    return false;
  const size_t next = text.find_first_not_of(" \t", text.find(')') + 1);
  const bool has_cells =
      next != npos && (is_letter(text[next]) || text[next] == ',' || text[next] == ';');
  return !has_cells || below.empty() || below[0].text.find("C(n,") != npos;
}

/// Lines that are 0 or 1 may be terms or formulas, so the first other line tells.
std::optional<Format> format_of_formulas(const Sample& sample) {
  const ReadOptions& options = sample.options;
  const auto is_constant = [](const Line& line) {
    return line.cells == Cells{"0"} || line.cells == Cells{"1"};
  };
  const Lines lines = sample.lines;
  const auto first = std::ranges::find_if_not(lines, is_constant);
  if (first == lines.end() || options.select) return std::nullopt;
  // One formula above a column of numbers may be its header.
  const bool is_above_column = first == lines.begin() && lines.size() > 1 &&
                               !lines[1].cells.empty() && is_number(lines[1].cells[0]);
  const bool is_header = is_above_column && (!options.coefficients || options.header == true);
  if (is_binomial_sum(*first, {first + 1, lines.end()}))
    return is_header && first->text.find('+') == npos ? std::nullopt : std::optional(Format::expr);
  if (is_header ||
      (is_above_column && lines.size() > 4 && std::all_of(first + 1, lines.end(), is_constant)))
    return std::nullopt;
  const auto is_form = [](const Line& line) {
    return is_normal_form(line.whole.substr(0, line.whole.find('#')));
  };
  if (options.field.prime() != 2 ||
      first->text.find_first_of("xX$", formula_start(first->text)) == npos)
    return std::nullopt;
  return std::all_of(first, lines.end(), is_form) ? std::optional(Format::anf) : std::nullopt;
}

/// For a text whose format is not named.
Format format_of_text(Source& source, const ReadOptions& options) {
  if (options.field.prime() == 2 && options.variables) return Format::anf;
  // A look at a few bytes spares most texts a second sample.
  if (source.peek(Source::look_ahead).substr(0, 4096).find_first_of("xXC$#\\Bb") == npos)
    return Format::text;
  return format_of_formulas(sample_of(source, options)).value_or(Format::text);
}

}  // namespace

OpenFile open_file(const std::string& path, bool headerless,
                   const std::string& temporary_directory) {
  auto source = std::make_unique<Source>(std::make_shared<File>(File::open_input(path)));
  if (begins_as_gzip(*source))
    return {gunzipped(std::move(source), headerless && !has_gzip_name(path)), true};
  if (headerless) return {std::move(source)};
  if (begins_with(*source, zip_magic))
    return {only_array_of(*source, path, temporary_directory), true};
  refuse_foreign_file(*source);
  return {std::move(source)};
}

std::optional<Format> named_format(const Input& input, const ReadOptions& options) {
  if (options.format) return options.format;
  return input.typed ? Format::text : format_of_path(input.text);
}

OpenInput open_input(const Input& input, const ReadOptions& options) {
  std::optional<Format> named = named_format(input, options);
  const bool headerless = named == Format::bits || named == Format::raw;
  OpenFile file = input.typed
                      ? OpenFile{std::make_unique<Source>(input.name, std::string_view(input.text))}
                      : open_file(input.text, headerless, options.assembly.temporary_directory);
  if (file.is_compressed && !options.format) named = format_of_path(without_gz(input.text));
  if (file.is_compressed && headerless && !has_gzip_name(input.text))
    options.note(file.source->name() + ": this is gzip, so the terms are what it holds");
  if (!options.format && named != Format::bits && begins_with(*file.source, npy_magic))
    named = Format::npy;
  if (!named)
    fail_at(file.source->name(),
            "'.bin' says nothing of what is in it\nname the format with `--input-format`");
  if (!is_binary(*named)) file.source = as_utf8(std::move(file.source));
  if (!options.format && named == Format::text) named = format_of_text(*file.source, options);
  require_fit(*named, options.field, options.coefficients);
  if (named == Format::bits) note_other_content(*file.source, options);
  return {std::move(file), *named};
}

}  // namespace binomseq::io
