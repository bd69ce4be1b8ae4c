#include "host/jobs/transform.hpp"

#include <fmt/core.h>

#include "host/core/backend.hpp"
#include "host/io/files/resources.hpp"
#include "host/jobs/chunk_pipeline.hpp"
#include "host/jobs/out_of_core.hpp"

namespace binomseq::cli {
namespace {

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

TransformOptions transform_options_of(const Arguments& arguments) {
  return {arguments.has("--prefix"), arguments.choice("--method", transform_method_names)};
}

void require_transform_length(const Job& job, uint64_t length, const std::string& place) {
  if (!job.arguments.has("--prefix"))
    require_period(job.field, length, place, "--prefix takes any length; ");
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

}  // namespace binomseq::cli
