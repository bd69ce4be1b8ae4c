#include "host/jobs/out_of_core.hpp"

#include <bit>

#include "host/engine/access.hpp"

namespace binomseq::jobs {
namespace {

/// Calls move(place in the row, part of the buffer) for each run of a tile that the row has.
template <class Move>
void for_each_run(const Pass& pass, const Tile& tile, const StoredRow& row, View buffer,
                  Move move) {
  const uint64_t runs = pass.unbroken() ? 1 : pass.span;
  const uint64_t run = buffer.length() / runs;
  for (uint64_t i = 0; i < runs; ++i) {
    const uint64_t at = tile.offset + i * pass.stride;
    if (at >= row.length) return;
    move(row.first + at, columns_of(buffer, i * run, std::min(run, row.length - at)));
  }
}

}  // namespace

OutOfCorePlan::OutOfCorePlan(const Engine& engine, const Stages& stages, uint64_t length,
                             uint64_t tile_bytes)
    : engine_(engine), stages_(stages) {
  // With runs of this size a disk spends about as long on reading as on seeking.
  const uint64_t shortest_run = std::min<uint64_t>(64 << 10, tile_bytes / 16);
  passes_ = plan_passes(stages.prime, {1, padded_span(length, stages.prime)},
                        {terms_in(stages.type, tile_bytes), terms_in(stages.type, shortest_run)});
  uint64_t largest = 0;
  for (const Pass& pass : passes_) largest = std::max(largest, pass.tile_terms());
  buffer_ = Batch(stages.type, 1, largest);
}

void OutOfCorePlan::run_tile(const Pass& pass, uint64_t index, const StoredRow& from,
                             const StoredRow& to) {
  const Tile tile = pass.tile(index);
  if (tile.offset >= from.length) return;
  const Shape shape{tile.blocks, pass.span, tile.run};
  const View terms = columns_of(buffer_.view(), 0, shape.terms());
  // Past a prefix there must be residues, but which ones changes nothing before them.
  if (tile.offset + (tile.blocks * pass.span - 1) * pass.stride + tile.run > from.length) {
    zero_terms(row_of(terms), terms.length());
  }
  for_each_run(pass, tile, from, terms, [&](uint64_t at, View run) { from.store->read(at, run); });
  if (!transform_tile(engine_, stages_, shape, terms.data()))
    throw Error("a file changed while it was in use");
  for_each_run(pass, tile, to, terms, [&](uint64_t at, View run) { to.store->write(at, run); });
}

}  // namespace binomseq::jobs
