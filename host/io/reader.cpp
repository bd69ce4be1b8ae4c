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

/// Throws InputError for an option that a format cannot obey, and notes one that it does not need.
void check_format(const std::string& file, Format format, const ReadOptions& options) {
  const std::string_view name = name_of(format);
  const bool is_table = format == Format::text || format == Format::csv;
  const bool has_numbers = !holds_formulas(format) && !info_of(format).p2_only;
  if (info_of(format).parse == nullptr) fail_at(file, "pictures are written, but not read");
  if (options.select && !is_table && format != Format::npy)
    fail_at(file, "{} input has no columns to `--select`", name);
  if (options.signs && !has_numbers) fail_at(file, "{} input has no `--signs`", name);
  if (options.sbox && (holds_formulas(format) || format == Format::bits || format == Format::raw))
    fail_at(file, "{} input holds no integers for `--sbox`", name);
  if (options.variables && format != Format::anf)
    options.note("`--variables` changes nothing here: it is for the format anf");
  if (options.header && !is_table)
    options.note(fmt::format("{}: `--header` changes nothing here: {} input has none", file, name));
  if (options.reduce && !has_numbers)
    options.note(
        fmt::format("{}: `--reduce` changes nothing here: it is not for {} input", file, name));
  if (options.columns && format == Format::bfile)
    options.note(file + ": `--columns` changes nothing here: a b-file is one sequence");
}

Parse parse_for(Format format, const ReadOptions& options) {
  Parse parse = info_of(format).parse;
  // An array's parser sees to the columns itself, since the file may already be in column order.
  if (options.columns && !is_array(format) && format != Format::bfile)
    parse = std::bind_front(transposed, parse, ArrayShape());
  return options.sbox ? std::bind_front(sbox_coordinates, parse) : parse;
}

Extent after_cut(Extent extent, std::optional<uint64_t> cut) {
  if (!cut) return extent;
  if (extent.terms && cut != whole_input) *extent.terms -= *extent.terms % *cut;
  return {extent.terms, cut != whole_input};
}

/// `bytes` are those of all inputs, or 0 if they are not known.
Reader read_in_turn(std::vector<Input> inputs, ReadOptions options, double bytes) {
  Assembler out(working_type(inputs, options),
                options.sbox ? options.assembly.uncut() : options.assembly);
  Extent extent = after_cut({}, options.assembly.cut);
  uint64_t bytes_before = 0;
  for (const Input& input : inputs) {
    const OpenInput file = open_input(input, options);
    options.opened(file.format);
    check_format(file.source->name(), file.format, options);
    if (file.is_compressed) bytes = 0;
    out.begin_file(file.source->name());
    Parser parser = parse_for(file.format, options)(*file.source, options, out);
    for (bool more = true; more;) {
      more = parser.next().has_value();
      options.progress(static_cast<double>(bytes_before + file.source->position()), bytes);
      if (inputs.size() == 1) extent = after_cut(out.extent, options.assembly.cut);
      while (out.has_chunk()) co_yield out.take(extent);
    }
    bytes_before += file.source->position();
  }
  out.finish(options.note);
  if (out.is_empty()) throw InputError(empty_input_text(out.file()));
  while (out.has_chunk()) co_yield out.take(extent);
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

Reader read(std::vector<Input> inputs, ReadOptions options) {
  check_options(options);
  double bytes = 0;
  bool are_files = true;
  for (const Input& input : inputs) {
    struct stat status {};
    const bool is_path = !input.typed && input.text != "-";
    if (is_path && stat(input.text.c_str(), &status) != 0)
      File::open_input(input.text);  // says why
    if (!is_path && !input.typed) fstat(0, &status);
    bytes += static_cast<double>(status.st_size);
    are_files &= S_ISREG(status.st_mode);
  }
  return read_in_turn(std::move(inputs), std::move(options), are_files ? bytes : 0);
}

Reader chunks_of(Parse parse, Source& source, const ReadOptions& options, Assembly assembly) {
  Assembler rows(options.field.term_type(), std::move(assembly));
  rows.begin_file(source.name());
  Parser parser = parse(source, options, rows);
  for (bool more = true; more;) {
    more = parser.next().has_value();
    if (!more) rows.finish(options.note);
    while (rows.has_chunk()) co_yield rows.take(rows.extent);
  }
}

}  // namespace binomseq::io
