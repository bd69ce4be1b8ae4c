#include "host/io/reader.hpp"

#include <sys/stat.h>

#include <algorithm>

namespace binomseq::io {
namespace {

/// Terms stay packed if they all come so, in rows of whole bytes.
TermType working_type(const std::vector<Input>& inputs, const ReadOptions& options) {
  const uint64_t cut = options.assembly.cut.value_or(1);
  const bool packed = !options.sbox && (cut == whole_input || cut % 8 == 0) &&
                      std::ranges::all_of(inputs, [&](const Input& input) {
                        return named_format(input, options) == Format::bits;
                      });
  return packed ? TermType::bit : options.field.term_type();
}

std::unique_ptr<Parser> make_parser(Source& source, Format format, const ReadOptions& options) {
  const FormatInfo& info = info_of(format);
  if (info.make_parser == nullptr) fail_at(source.name(), "pictures are written, but not read");
  if (options.select &&
      (format == Format::bfile || holds_formulas(format) || info.p2_only || format == Format::raw))
    fail_at(source.name(), "{} input has no columns to `--select`", info.name);
  if (options.signs && (holds_formulas(format) || info.p2_only))
    fail_at(source.name(), "{} input has no `--signs`", info.name);
  if (options.sbox && (holds_formulas(format) || format == Format::bits || format == Format::raw))
    fail_at(source.name(), "{} input holds no integers for `--sbox`", info.name);
  if (options.variables && format != Format::anf)
    options.note("`--variables` changes nothing here: it is for the format anf");
  if (options.header && format != Format::text && format != Format::csv)
    options.note(fmt::format("{}: `--header` changes nothing here: {} input has none",
                             source.name(), info.name));
  if (options.reduce && (holds_formulas(format) || info.p2_only))
    options.note(fmt::format("{}: `--reduce` changes nothing here: it is not for {} input",
                             source.name(), info.name));
  if (options.columns && format == Format::bfile)
    options.note(source.name() + ": `--columns` changes nothing here: a b-file is one sequence");
  auto parser = info.make_parser(source, options);
  if (options.select)
    return parser->selects() ? std::move(parser)
                             : selected(std::move(parser), source.name(), options);
  // An array's parser sees to the columns itself, since the file may already be in column order.
  if (!options.columns || is_array(format) || format == Format::bfile) return parser;
  return transposed(std::move(parser), source.name(), options);
}

}  // namespace

void check_options(const ReadOptions& options) {
  if (options.signs && options.field.prime() != 2)
    throw HintedError("`--signs` is for p = 2 only\n`--reduce` takes -1 as p - 1");
  if (options.signs && options.reduce)
    throw HintedError("`--signs` and `--reduce` do not go together");
  if (options.select && options.columns)
    throw HintedError("`--select` and `--columns` do not go together");
  if (options.sbox && (options.signs || options.reduce))
    throw HintedError("`--sbox` goes with neither `--signs` nor `--reduce`");
  if (options.first_variable > 1) throw HintedError("`--first-variable` is 0 or 1");
  if (options.variables > most_variables)
    throw HintedError(fmt::format("the limit of `--variables` is {}", most_variables));
  if (options.assembly.cut == 0) throw HintedError("`--length` must be at least 1");
  if (options.assembly.drops_rest && options.assembly.cut.value_or(whole_input) == whole_input)
    throw HintedError("`--drop-rest` needs `--length N`");
}

Reader::Reader(std::vector<Input> inputs, ReadOptions options)
    : inputs_(std::move(inputs)),
      options_(std::move(options)),
      assembler_(working_type(inputs_, options_),
                 options_.sbox ? options_.assembly.uncut() : options_.assembly),
      extent_{std::nullopt, options_.assembly.cut.value_or(whole_input) != whole_input} {
  check_options(options_);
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
  OpenInput opened = open_input(input, options_);
  source_ = std::move(opened.source);
  options_.opened(opened.format);
  if (opened.is_compressed) bytes_.reset();
  assembler_.begin_file(source_->name());
  assembler_.begin_row({});
  const auto make = [&](const ReadOptions& options) {
    return make_parser(*source_, opened.format, options);
  };
  parser_ = options_.sbox ? sbox_coordinates(make, source_->name(), options_) : make(options_);
  if (inputs_.size() != 1) return;
  auto& [terms, is_matrix, outer_shape] = extent_;
  if (!options_.assembly.cut) outer_shape = parser_->outer_shape();
  is_matrix |= parser_->is_matrix() && !options_.assembly.cut;
  terms = parser_->terms();
  const uint64_t cut = options_.assembly.cut.value_or(whole_input);
  if (terms && cut != whole_input) *terms -= *terms % cut;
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
      if (const auto note = assembler_.finish()) options_.note(*note);
      finished_ = true;
    }
  }
}

}  // namespace binomseq::io
