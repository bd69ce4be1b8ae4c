#include "host/cli/streams.hpp"

#include <fmt/core.h>

#include <utility>

#include "host/core/backend.hpp"
#include "host/core/message.hpp"
#include "host/core/parts.hpp"
#include "host/io/resources.hpp"
#include "host/io/stored_passes.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cli {
namespace {

constexpr size_t read_chunk_bytes = 1 << 20;  // read, transformed and written while in cache
constexpr size_t made_chunk_bytes = 4 << 20;  // many tiles, so that building one does not count

class RowInMemory final : public io::TermStore {
 public:
  explicit RowInMemory(View row) : row_(row) {}

  TermType type() const override { return row_.type(); }
  uint64_t size() const override { return row_.length(); }
  void read(uint64_t first, View to) const override {
    copy_terms(row_of(row_) + first, row_of(to), to.length());
  }
  void write(uint64_t first, ConstView from) override {
    copy_terms(row_of(from), row_of(row_) + first, from.length());
  }

 private:
  View row_;
};

void run_passes(Job& job, Direction direction, io::TermStore& store) {
  io::StoredPasses plan(job.engine, {job.field.prime(), direction, store.type()}, store.size(),
                        std::min<uint64_t>(job.memory() / 3, io::largest_tile_bytes));
  const io::StoredRow row{&store, 0, store.size()};
  size_t number = 0;
  for (const Pass& pass : plan.passes()) {
    const std::string label = fmt::format("pass {} of {}", ++number, plan.passes().size());
    for (uint64_t tile = 0; tile < pass.tiles(); ++tile) {
      job.progress.report(label, static_cast<double>(tile * pass.tile_terms()),
                          static_cast<double>(pass.tiles() * pass.tile_terms()), "terms");
      plan.run_tile(pass, tile, row, row);
    }
  }
}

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
      .bit_order = arguments.choice<io::BitOrder>("--bit-order"),
      .note = [&job](const std::string& text) { job.note(text); },
      .progress = [&job](double bytes,
                         double all) { job.progress.report("reading", bytes, all, "B"); }};
  if (arguments.has("--input-format"))
    options.format = arguments.choice<io::Format>("--input-format");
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
    if (alone) compute (*alone)();
  }
}

void require_period(const Field& field, uint64_t length, const std::string& place,
                    std::string_view options) {
  if (is_power(length, field.prime())) return;
  throw InputError(fmt::format("{}: {}\n{}--length N or --length all ignores line breaks", place,
                               no_power_text(length, field.prime()), options));
}

void require_stage_memory(const Job& job, uint64_t length) {
  constexpr uint64_t program_bytes = 32 << 20;  // what --memory does not count
  io::require_memory(job.memory(), io::stage_table_bytes(job.field.prime(), length) - program_bytes,
                     fmt::format("a stage for p = {}", job.field.prime()));
}

void transform_chunk(Job& job, Direction direction, const TransformOptions& options,
                     io::Chunk& chunk) {
  const View rows = chunk.rows;
  require_stage_memory(job, rows.length());
  const bool dense = wants_dense(options, rows.length());
  if (dense && chunk.stored)
    io::require_memory(job.memory(), 2 * static_cast<double>(rows.row_bytes()), "the dense method");

  const auto access = [&] { return chunk.stored ? RowAccess(*chunk.stored) : RowAccess(rows); };
  const auto expected = job.verifier ? job.verifier->expect_transformed(direction, access())
                                     : std::vector<Expected>();
  // The engine would pad a prefix in a copy, and passes need none.
  const bool padded = padded_span(rows.length(), job.field.prime()) != rows.length();
  const bool is_long =
      rows.rows() == 1 && rows.row_bytes() > std::min(job.memory() / 8, io::largest_tile_bytes);
  if (chunk.stored) {
    run_passes(job, direction, *chunk.stored);
  } else if (padded && is_long && !dense) {
    RowInMemory row(rows);
    run_passes(job, direction, row);
  } else if (direction == Direction::compose) {
    job.engine.compose(job.field, rows, rows, options);
  } else {
    job.engine.decompose(job.field, rows, rows, options);
  }
  if (job.verifier) job.verifier->confirm(expected, access(), chunk.first_row);
}

RowOutput::RowOutput(Job& job, bool coefficients)
    : job_(job),
      options_{job.field, row_format_of(job.arguments),
               job.arguments.choice<io::BitOrder>("--bit-order")},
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
  const TermType type = output.format() == io::Format::bits ? TermType::bit : job.field.term_type();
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
