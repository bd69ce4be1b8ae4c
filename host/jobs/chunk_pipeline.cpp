#include "host/jobs/chunk_pipeline.hpp"

#include <fmt/core.h>

#include <utility>

#include "host/core/message.hpp"
#include "host/core/parts.hpp"
#include "host/core/pool.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cli {
namespace {

constexpr size_t read_chunk_bytes = 1 << 20;  // read, transformed and written while in cache
constexpr size_t made_chunk_bytes = 4 << 20;  // many tiles, so that building one does not count

}  // namespace

io::ReadOptions read_options_of(Job& job, const std::string& temporary_directory,
                                bool coefficients) {
  const Arguments& arguments = job.arguments;
  io::ReadOptions options{
      .field = job.field,
      .assembly = {.chunk_bytes = job.chunk_bytes(read_chunk_bytes),
                   .longest_row_bytes = job.memory() / 2,
                   .temporary_directory = temporary_directory},
      .columns = arguments.has("--columns"),
      .reduce = arguments.has("--reduce"),
      .coefficients = coefficients,
      .bit_order = arguments.choice("--bit-order", io::bit_order_names),
      .note = [&job](const std::string& text) { job.note(text); },
      .progress = [&job](double bytes,
                         double all) { job.progress.report("reading", bytes, all, "B"); }};
  if (arguments.has("--input-format"))
    options.format = arguments.choice("--input-format", io::input_formats());
  if (arguments.has("--header")) options.header = arguments.text("--header") == "yes";
  if (arguments.has("--length")) {
    options.assembly.cut =
        arguments.text("--length") == "all" ? io::all_terms : arguments.count("--length");
    if (options.assembly.cut == 0) throw InputError("--length must be at least 1");
  }
  return options;
}

io::Reader open_inputs(Job& job, const io::OutputFile& output, bool coefficients) {
  return {inputs_of(job.arguments),
          read_options_of(job, output.temporary_directory(), coefficients)};
}

bool is_large(const io::Chunk& chunk) {
  return chunk.stored || chunk.rows.row_bytes() > size_t{8} << 20;
}

void for_each_chunk(Job& job, io::Reader& reader,
                    const std::function<Threads::Deliver(io::Chunk&)>& compute) {
  const uint64_t share = job.memory() / 2 / job.chunks_in_flight();
  for (bool more = true; more;) {
    // A long row drains the pipeline and then runs alone, on all threads.
    std::optional<io::Chunk> alone;
    job.threads().pipeline(job.chunks_in_flight(), [&]() -> Threads::Compute {
      if (!more || alone) return nullptr;
      auto chunk = reader.next();
      more = chunk.has_value();
      if (!chunk) return nullptr;
      job.terms += chunk->rows.rows() * chunk->rows.length();
      if (is_large(*chunk) || chunk->rows.row_bytes() > share) {
        alone = std::move(chunk);
        return nullptr;
      }
      return [&, shared = std::make_shared<io::Chunk>(std::move(*chunk))]() -> Threads::Deliver {
        return [shared, deliver = compute(*shared)] { deliver(); };
      };
    });
    if (alone) std::invoke(compute(*alone));
  }
}

void require_period(const Field& field, uint64_t length, const std::string& place,
                    std::string_view options) {
  if (is_power(length, field.prime())) return;
  throw InputError(fmt::format("{}: {}\n{}--length N or --length all ignores line breaks", place,
                               no_power_text(length, field.prime()), options));
}

RowOutput::RowOutput(Job& job, bool coefficients)
    : job_(job),
      options_{job.field, row_format_of(job.arguments),
               job.arguments.choice("--bit-order", io::bit_order_names)},
      file_((io::require_fit(options_.format, job.field, coefficients),
             output_path_of(job.arguments))) {
  io::require_readable(file_, options_.format, 0);
}

void RowOutput::expect(std::optional<uint64_t> rows, uint64_t length, bool is_matrix) {
  if (writer_) return;
  options_.rows = rows;
  options_.terms = static_cast<double>(rows.value_or(1)) * static_cast<double>(length);
  options_.is_matrix = is_matrix;
  writer_ = io::make_writer(file_, options_);
  if (file_.is_terminal()) job_.progress.stop();
}

void RowOutput::expect_like(const io::Reader& reader, const io::Chunk& first, uint64_t length) {
  if (writer_) return;
  const auto [terms, is_matrix] = reader.extent();
  expect(terms ? std::optional(*terms / first.rows.length()) : std::nullopt, length, is_matrix);
}

void RowOutput::write(const io::Piece& piece) { writer_->write(piece); }

void RowOutput::write(const io::Chunk& chunk) {
  if (!chunk.stored) return write(io::Piece::whole(chunk.rows));
  io::for_each_part(*chunk.stored, [&](uint64_t first, View part) {
    job_.progress.report("writing", static_cast<double>(first),
                         static_cast<double>(chunk.rows.length()), "terms");
    write({part, first, chunk.rows.length()});
  });
}

void RowOutput::finish() {
  writer_->finish();
  job_.finish(file_);
}

void write_rows(Job& job, RowOutput& output, uint64_t rows, uint64_t length, const FillRows& fill) {
  const TermType type = io::stored_type(output.format(), job.field);
  const Parts parts(rows, length, type, job.chunk_bytes(made_chunk_bytes));
  const double all = static_cast<double>(rows) * static_cast<double>(length);
  Pool<cpu::Scratch> buffers;
  uint64_t next = 0;
  job.threads().pipeline(job.chunks_in_flight(), [&]() -> Threads::Compute {
    if (next == parts.count()) return nullptr;
    return [&, part = parts[next++]]() -> Threads::Deliver {
      const std::shared_ptr buffer = buffers.borrow();
      const View out(buffer->reserve<uint8_t>(part.rows * bytes_of(type, part.terms)), type,
                     part.rows, part.terms);
      if (part.terms != 0) fill(part.row, part.first, out);
      return [&, buffer, out, part] {
        output.write({out, part.first, length});
        job.progress.report("writing", static_cast<double>(job.terms += part.rows * part.terms),
                            all, "terms");
      };
    };
  });
  output.finish();
}

}  // namespace binomseq::cli
