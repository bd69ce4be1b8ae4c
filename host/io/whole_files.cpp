#include "host/io/whole_files.hpp"

#include "host/core/checks.hpp"
#include "host/io/files/resources.hpp"
#include "host/io/formats/npy_header.hpp"
#include "host/io/writer.hpp"
#include "kernels/cpu/scratch.hpp"
#include "system/interrupt.hpp"

namespace binomseq {
namespace io {
namespace {

template <class Options>
void note_idle_options(const Options& options, Format format) {
  if (!options.note) return;
  if ((options.first_variable != 0 || options.variable_order != "lsb") && format != Format::anf)
    options.note(
        "`--first-variable` and `--variable-order` change nothing here: they are for the format "
        "anf");
  if (options.bit_order != "msb" && format != Format::bits && format != Format::hex)
    options.note("`--bit-order` changes nothing here: it is for the formats bits and hex");
}

ReadOptions read_options_for(const Field& field, const LoadOptions& options) {
  ReadOptions reading{
      .field = field,
      .assembly = {.cut = options.length,
                   .longest_row_bytes = 2 * default_memory(),
                   .temporary_directory = default_temporary_directory(),
                   .drops_rest = options.drop_rest,
                   .stores_rows = false},
      .header = options.header,
      .columns = options.columns,
      .select = options.select,
      .reduce = options.reduce,
      .signs = options.signs,
      .sbox = options.sbox,
      .first_variable = options.first_variable,
      .variables = options.variables,
      .bit_order = choice("bit_order", bit_order_names, options.bit_order),
      .variable_order = choice("variable_order", variable_order_names, options.variable_order)};
  if (!options.input_format.empty())
    reading.format = choice("input_format", input_formats(), options.input_format);
  if (options.note) reading.note = options.note;
  reading.opened = [&](Format format) { note_idle_options(options, format); };
  reading.progress = [](double /*bytes*/, double /*all*/) { check_interrupt(); };
  return reading;
}

WriteOptions write_options_for(const Field& field, const std::string& path,
                               const SaveOptions& options) {
  const auto note = [&](const std::string& text) { options.note ? options.note(text) : void(); };
  const Format format = options.format.empty() ? format_of_output(path, note)
                                               : choice("format", output_formats(), options.format);
  require_fit(format, field, true);
  note_idle_options(options, format);
  return {.alphabet = field,
          .format = format,
          .bit_order = choice("bit_order", bit_order_names, options.bit_order),
          .first_variable = options.first_variable,
          .variable_order = choice("variable_order", variable_order_names, options.variable_order),
          .note = note};
}

void write_all(const Field& field, OutputFile& file, const WriteOptions& options,
               std::span<const ConstView> parts) {
  for (const ConstView& part : parts) {
    require_layout(field, part);
    require_residues(field, part);
  }
  const auto writer = make_writer(file, options);
  for (const ConstView& part : parts) writer->write(Piece::whole(part));
  writer->finish();
  file.commit();
}

/// The library's notes spell options as the command does.
template <class Options>
Options with_flags(Options options) {
  if (options.note)
    options.note = [note = options.note](const std::string& text) {
      note(spelt(text, OptionStyle::flags));
    };
  return options;
}

/// Frees each chunk once it is copied, so the terms are never there twice.
LoadedRows joined(const Field& field, std::vector<Chunk> chunks) {
  const size_t rows = chunks.back().first_row + chunks.back().rows.rows() - chunks[0].first_row;
  LoadedRows all{Batch(field.term_type(), rows, chunks[0].rows.length()), chunks[0].place};
  for (Chunk& chunk : chunks) {
    copy_rows(chunk.rows,
              all.rows.view().slice(chunk.first_row - chunks[0].first_row, chunk.rows.rows()));
    chunk.memory = nullptr;
  }
  return all;
}

}  // namespace

Loaded load_all(const Field& field, const Input& input, const LoadOptions& options,
                bool coefficients) {
  ReadOptions reading = read_options_for(field, options);
  reading.coefficients = coefficients;
  Reader reader = read({input}, reading);
  Loaded loaded;
  std::vector<Chunk> chunks;
  while (auto chunk = reader.next()) {
    if (chunk->stored)
      throw cpu::OutOfMemory(fmt::format("{}: a sequence needs {} of memory", chunk->place,
                                         size_text(static_cast<double>(chunk->rows.row_bytes()))));
    if (!chunks.empty() && chunks[0].rows.length() != chunk->rows.length())
      loaded.parts.push_back(joined(field, std::exchange(chunks, {})));
    chunks.push_back(std::move(*chunk));
  }
  const Extent extent = chunks[0].extent;
  const Batch& last = loaded.parts.emplace_back(joined(field, std::move(chunks))).rows;
  if (loaded.parts.size() == 1)
    loaded.shape = npy_shape(last.rows(), last.length(), extent.is_matrix, extent.outer_shape);
  return loaded;
}

void save_all(const Field& field, const std::string& path, std::span<const ConstView> parts,
              const ArrayShape& shape, const SaveOptions& options) {
  WriteOptions writing = write_options_for(field, path, options);
  writing.is_matrix = shape.size() > 1;
  if (shape.size() > 2) writing.outer_shape.assign(shape.begin(), shape.end() - 1);
  uint64_t rows = 0;
  for (const ConstView& part : parts) {
    if (part.rows() == 0 || part.length() == 0)
      throw InputError("a sequence without terms cannot be saved");
    rows += part.rows();
  }
  if (rows == 0) throw InputError("there is no sequence to save");
  writing.rows = rows;
  OutputFile file(path);
  write_all(field, file, writing, parts);
}

std::string text_of_rows(const Field& field, ConstView rows, const SaveOptions& options) {
  std::string text;
  OutputFile file(&text);
  write_all(field, file, write_options_for(field, "", options), std::span(&rows, 1));
  return text;
}

}  // namespace io

Batch load(const Field& field, const std::string& path, const LoadOptions& options) {
  std::vector<io::LoadedRows> parts =
      io::load_all(field, {path}, io::with_flags(options), true).parts;
  if (parts.size() == 1) return std::move(parts[0].rows);
  io::fail_at(parts[1].place,
              "this row has {} terms and those before it have {}, but a batch has one length",
              parts[1].rows.length(), parts[0].rows.length());
}

void save(const Field& field, const std::string& path, ConstView rows, const SaveOptions& options) {
  io::save_all(field, path, std::span(&rows, 1), {}, io::with_flags(options));
}

}  // namespace binomseq
