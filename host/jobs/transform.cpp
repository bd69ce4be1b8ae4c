#include "host/jobs/transform.hpp"

#include <fmt/format.h>

#include "host/core/backend.hpp"
#include "host/cpu/backend.hpp"
#include "host/jobs/out_of_core.hpp"

namespace binomseq::jobs {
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

void run_passes(Context& context, Direction direction, io::TermStore& store) {
  OutOfCorePlan plan(context.engine, {context.field.prime(), direction, store.type()}, store.size(),
                     std::min<uint64_t>(context.budget.tile_bytes(), largest_tile_bytes));
  const StoredRow row{&store, 0, store.size()};
  size_t number = 0;
  for (const Pass& pass : plan.passes()) {
    const std::string label = fmt::format("pass {} of {}", ++number, plan.passes().size());
    for (uint64_t tile = 0; tile < pass.tiles(); ++tile) {
      context.listener.progress(label, static_cast<double>(tile * pass.tile_terms()),
                                static_cast<double>(pass.tiles() * pass.tile_terms()), "terms");
      plan.run_tile(pass, tile, row, row);
    }
  }
}

void transform_in_memory(Context& context, Direction direction, const TransformOptions& options,
                         View rows) {
  direction == Direction::compose ? context.engine.compose(context.field, rows, rows, options)
                                  : context.engine.decompose(context.field, rows, rows, options);
}

/// For periods that are no power of p. They need a copy, and so must fit the memory.
void transform_periods(Context& context, Direction direction, const TransformOptions& options,
                       io::Chunk& chunk) {
  const uint64_t length = chunk.rows.length();
  const uint64_t power = split_period(length, context.field.prime()).power;
  require_stage_memory(context, power);
  const double copies = wants_dense(options, power) ? 3 : 2;
  context.budget.require(copies * static_cast<double>(bytes_of(context.field.term_type(), length)),
                         "a period that is no power of p");
  const auto expected = context.verifier
                            ? context.verifier->expect_transformed_periods(direction, chunk.rows)
                            : std::vector<Expected>();
  transform_in_memory(context, direction, options, chunk.rows);
  if (context.verifier) context.verifier->confirm(expected, ConstView(chunk.rows), chunk.first_row);
}

}  // namespace

void require_transform_length(const Field& field, const TransformOptions& options, uint64_t length,
                              const std::string& place) {
  if (!options.prefix && !options.any_period)
    require_period(field, length, place, "`--prefix` and `--any-period` take any length; ");
}

void require_stage_memory(const Context& context, uint64_t length) {
  constexpr uint64_t program_bytes = 32 << 20;  // what the limit does not count
  context.budget.require(cpu::stage_memory(context.field.prime(), length) - program_bytes,
                         fmt::format("a stage for p = {}", context.field.prime()));
}

void transform_chunk(Context& context, Direction direction, const TransformOptions& options,
                     io::Chunk& chunk) {
  const View rows = chunk.rows;
  if (options.any_period && !is_power(rows.length(), context.field.prime()))
    return transform_periods(context, direction, options, chunk);
  require_stage_memory(context, rows.length());
  const bool dense = wants_dense(options, rows.length());
  if (dense && chunk.stored)
    context.budget.require(2 * static_cast<double>(rows.row_bytes()), "the dense method");

  const auto access = [&] { return chunk.stored ? RowAccess(*chunk.stored) : RowAccess(rows); };
  const auto expected = context.verifier ? context.verifier->expect_transformed(direction, access())
                                         : std::vector<Expected>();
  // The engine would pad a prefix in a copy, and passes need none.
  const bool padded = padded_span(rows.length(), context.field.prime()) != rows.length();
  const bool is_long =
      rows.rows() == 1 &&
      rows.row_bytes() > std::min(context.budget.tile_bytes() / 2, largest_tile_bytes);
  if (chunk.stored) {
    run_passes(context, direction, *chunk.stored);
  } else if (padded && is_long && !dense) {
    RowInMemory row(rows);
    run_passes(context, direction, row);
  } else {
    transform_in_memory(context, direction, options, rows);
  }
  if (context.verifier) context.verifier->confirm(expected, access(), chunk.first_row);
}

void transform(Context& context, Direction direction, const TransformOptions& options,
               const Inputs& inputs, const RowTarget& target) {
  RowOutput output(context, target, direction == Direction::decompose);
  io::ReadOptions reading =
      read_options(context, inputs, output.file(), direction == Direction::compose);
  reading.assembly.mixes_lengths = true;
  std::atomic<bool> has_formulas = io::holds_formulas(target.format);
  reading.opened = [&](io::Format format) {
    context.listener.uses(format);
    if (io::holds_formulas(format)) has_formulas = true;
  };
  io::Reader reader = io::read(inputs.list, reading);
  for_each_chunk(context, reader, [&](io::Chunk& chunk) {
    for (io::Chunk& part : chunk.parts()) {
      require_transform_length(context.field, options, part.rows.length(), part.place);
      if (options.any_period && has_formulas &&
          !is_power(part.rows.length(), context.field.prime()))
        throw InputError(
            part.place +
            ": expr and anf cannot hold the coefficients of a period that is no power of p");
      if (is_large(part)) output.expect_like(part, part.rows.length());  // before the work
      transform_chunk(context, direction, options, part);
    }
    return [&] {
      const io::Chunk& first = chunk.parts()[0];
      output.expect_like(first, first.rows.length());
      output.write(chunk);
    };
  });
  output.finish();
}

}  // namespace binomseq::jobs
