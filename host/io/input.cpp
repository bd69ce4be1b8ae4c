#include "host/io/input.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/core/hints.hpp"
#include "host/io/files/gzip.hpp"
#include "host/io/files/npz.hpp"
#include "host/io/formats/npy_header.hpp"
#include "host/io/text/number_syntax.hpp"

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
      throw InputError(
          fmt::format("{}: this is {}, which is not read\n{}", source.name(), name, remedy));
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

/// A header may begin as a formula does, but it goes on with another cell, and has numbers below.
bool is_header_of_binomials(std::string_view text) {
  const size_t end = text.find(')', text.find("C(n,"));
  const size_t next = end == npos ? npos : text.find_first_not_of(" \t", end + 1);
  if (next == npos || !(is_letter(text[next]) || text[next] == ',' || text[next] == ';'))
    return false;
  const std::string_view below = text.substr(std::min(text.find_first_of("\r\n"), text.size()));
  return std::ranges::any_of(below, is_digit) && below.find("C(n,") == npos;
}

/// Goes by the first few characters that are no comment.
bool starts_formula(Source& source) {
  std::string_view text = source.peek(16);
  if (text.find_first_of("#CB\\") != npos) text = source.peek(Source::look_ahead);
  for (size_t at = text.find_first_not_of(" \t\r\n"); at != npos && text[at] == '#';
       at = text.find_first_not_of(" \t\r\n")) {
    text.remove_prefix(std::min(text.find_first_of("\r\n", at), text.size() - 1) + 1);
  }
  text = text.substr(0, text.find('#'));
  const std::string_view start = text.substr(0, 24);
  if (start.find("binom{n}") != npos || start.find("Binomial[n,") != npos)
    return start.find_first_of("\r\n&") > start.find("inom");
  return (text.starts_with("C(n,") || text.substr(0, 16).find("*C(n,") != npos) &&
         !is_header_of_binomials(text);
}

/// Whether the text is sums of variables alone. One such line above others is likelier a header.
bool is_normal_form(Source& source) {
  if (source.peek(16).substr(0, 16).find('x') == npos) return false;
  const std::string_view text = source.peek(Source::look_ahead);
  if (text.find_first_not_of("x0123456789_+*^\u2295 \r\n") != npos || text.find("0x") != npos)
    return false;
  size_t formulas = 0;
  size_t constants = 0;
  for (size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end = std::min(text.find_first_of("\r\n", at), text.size());
    const std::string_view line = trimmed(text.substr(at, end - at));
    if (line.size() > 1 && line.find('x') == npos) return false;
    if (!line.empty()) ++(line.size() == 1 ? constants : formulas);
  }
  return formulas > 1 || constants == 0;
}

Format format_of(Source& source, std::optional<Format> named, const ReadOptions& options) {
  if (!options.format && named != Format::bits && begins_with(source, npy_magic))
    return Format::npy;
  if (!named) {
    throw HintedError(
        source.name() +
        ": '.bin' says nothing of what is in it\nname the format with `--input-format`");
  }
  const bool unnamed_text = !options.format && named == Format::text;
  // Where terms are wanted a formula is only refused, and a spreadsheet's export is likelier a
  // table.
  if (unnamed_text && options.coefficients) source.decode_text();
  Format format = unnamed_text && starts_formula(source) ? Format::expr : *named;
  if (unnamed_text && options.field.prime() == 2 && (options.variables || is_normal_form(source)))
    format = Format::anf;
  require_fit(format, options.field, options.coefficients);
  return format;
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
  const Format format = format_of(*file.source, named, options);
  if (format == Format::bits) note_other_content(*file.source, options);
  return {std::move(file), format};
}

}  // namespace binomseq::io
