#include "host/io/reader.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>

#include "host/core/message.hpp"
#include "host/io/formats/npy_header.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

std::optional<Format> named_format(const Input& input, const ReadOptions& options) {
  if (options.format) return options.format;
  return input.typed ? Format::text : format_of_path(input.text);
}

/// Terms stay packed if they all come so, in rows of whole bytes.
TermType working_type(const std::vector<Input>& inputs, const ReadOptions& options) {
  const uint64_t cut = options.assembly.cut.value_or(1);
  const bool packed =
      (cut == all_terms || cut % 8 == 0) && std::ranges::all_of(inputs, [&](const Input& input) {
        const auto format = named_format(input, options);
        return format && info_of(*format).is_packed;
      });
  return packed ? TermType::bit : options.field.term_type();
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
  if (text.find_first_of("#C") != npos) text = source.peek(Source::look_ahead);
  for (size_t at = text.find_first_not_of(" \t\r\n"); at != npos && text[at] == '#';
       at = text.find_first_not_of(" \t\r\n")) {
    text.remove_prefix(std::min(text.find_first_of("\r\n", at), text.size() - 1) + 1);
  }
  text = text.substr(0, text.find('#'));
  return (text.starts_with("C(n,") || text.substr(0, 16).find("*C(n,") != npos) &&
         !is_header_of_binomials(text);
}

std::unique_ptr<Parser> make_parser(Source& source, Format format, const ReadOptions& options) {
  const FormatInfo& info = info_of(format);
  if (info.make_parser == nullptr)
    throw InputError(source.name() + ": pictures are written, but not read");
  if (!info.is_binary) source.decode_text();
  auto parser = info.make_parser(source, options);
  // An array's parser sees to the columns itself, since the file may already be in column order.
  if (!options.columns || info.is_array || info.one_sequence_only) return parser;
  return transposed(std::move(parser), source.name(), options);
}

}  // namespace

Format format_of(const Input& input, Source& source, const ReadOptions& options) {
  const auto named = named_format(input, options);
  if (!options.format && named != Format::bits &&
      source.peek(npy_magic.size()).starts_with(npy_magic))
    return Format::npy;
  if (!named) {
    throw InputError(source.name() +
                     ": '.bin' says nothing of what is in it\nname the format with --input-format");
  }
  const bool unnamed_text = !options.format && named == Format::text;
  // Where terms are wanted a formula is only refused, and a spreadsheet's export is likelier a
  // table.
  if (unnamed_text && options.coefficients) source.decode_text();
  const Format format = unnamed_text && starts_formula(source) ? Format::expr : *named;
  require_fit(format, options.field, options.coefficients);
  return format;
}

Reader::Reader(std::vector<Input> inputs, ReadOptions options)
    : inputs_(std::move(inputs)),
      options_(std::move(options)),
      assembler_(working_type(inputs_, options_), options_.assembly),
      extent_{std::nullopt, options_.assembly.cut.value_or(all_terms) != all_terms} {
  for (const Input& input : inputs_) {
    struct stat status {};
    const bool is_path = !input.typed && input.text != "-";
    if (is_path && stat(input.text.c_str(), &status) != 0)
      File::open_input(input.text);  // says why
    if (!is_path && !input.typed) fstat(0, &status);
    bytes_ =
        bytes_ && S_ISREG(status.st_mode) ? std::optional(*bytes_ + status.st_size) : std::nullopt;
  }
}

void Reader::open(const Input& input) {
  finished_bytes_ = bytes_read();
  source_ = input.typed ? std::make_unique<Source>("-s", input.text)
                        : std::make_unique<Source>(File::open_input(input.text));
  assembler_.begin_file(source_->name());
  assembler_.begin_row({});
  parser_ = make_parser(*source_, format_of(input, *source_, options_), options_);
  if (inputs_.size() != 1) return;
  auto& [terms, is_matrix] = extent_;
  is_matrix |= parser_->is_matrix() && !options_.assembly.cut;
  terms = parser_->terms();
  const uint64_t cut = options_.assembly.cut.value_or(all_terms);
  if (terms && cut != all_terms) *terms -= *terms % cut;
}

std::optional<Chunk> Reader::next() {
  for (;;) {
    if (auto chunk = assembler_.take()) {
      any_ = true;
      return chunk;
    }
    if (finished_ && any_) return std::nullopt;
    if (finished_) throw InputError(empty_input_text(source_->name()));
    if (parser_) {
      if (!parser_->step(assembler_)) parser_ = nullptr;
      options_.progress(static_cast<double>(bytes_read()), static_cast<double>(bytes_.value_or(0)));
    } else if (opened_ < inputs_.size()) {
      open(inputs_[opened_++]);
    } else {
      assembler_.finish();
      finished_ = true;
    }
  }
}

}  // namespace binomseq::io
