#include "host/cuda/factors.hpp"

#include <algorithm>

#include "host/cuda/factor_matrix.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

/// The lines that a warp takes at once.
constexpr uint64_t warp_lines = 16;

/// How many lines of this width fit the depth of one product.
uint32_t lines_in_square(uint64_t width, TermType type) {
  return std::max<uint64_t>(terms_in(type, square_side) / width, 1);
}

uint32_t largest_divisor(uint64_t number, uint32_t most) {
  while (number % most != 0) --most;
  return most;
}

/// The radix of the lowest factor of `rest`. Two factors are made about equal, which needs the
/// fewest products.
uint64_t next_radix(uint64_t p, uint64_t rest) {
  if (rest <= std::max<uint64_t>(p, tuning::largest_joined_radix)) return rest;
  uint64_t radix = p;
  while (radix * radix < rest && radix * p <= tuning::largest_joined_radix &&
         rest % (radix * p) == 0)
    radix *= p;
  return radix;
}

struct Planned {
  FactorShape shape;
  uint32_t step;
};

/// Sets the blocks in a tile so that its lines fill whole products, if it has enough.
std::vector<Planned> plan_unbroken(PassJob& job, bool dense) {
  Pass& pass = job.pass;
  const TermType type = job.stages.type;
  if (bytes_of(type, pass.tile_terms()) > tuning::factor_tile_bytes) return {};
  const uint64_t multiple = warp_lines * lines_in_square(pass.span * pass.stride, type);
  if (pass.blocks_per_tile > multiple) pass.blocks_per_tile -= pass.blocks_per_tile % multiple;

  std::vector<Planned> factors;
  uint64_t place = 1;
  do {
    const uint32_t radix = dense ? pass.span : next_radix(job.stages.prime, pass.span / place);
    if (bytes_of(type, radix) > tuning::longest_line_bytes) return {};
    const uint32_t step = place * pass.stride;
    const uint32_t below = largest_divisor(step, lines_in_square(radix, type));
    const uint32_t above = largest_divisor(pass.tile_terms() / radix / step,
                                           lines_in_square(uint64_t{radix} * below, type));
    factors.push_back({{above, radix, below}, step / below});
    place *= radix;
  } while (place < pass.span);
  return factors;
}

/// The pass is one factor, whose lines go across the runs. Sets the run, and the pitch that goes
/// with it. Where the span is small, each run is folded into `below` parts, to make lines longer.
std::vector<Planned> plan_runs(PassJob& job, uint32_t& pitch) {
  Pass& pass = job.pass;
  const TermType type = job.stages.type;
  if (bytes_of(type, pass.span) > tuning::longest_line_bytes) return {};
  const uint64_t packet = terms_in(type, 16);
  const uint32_t below = (lines_in_square(pass.span, type) - 1) | 1;  // odd, so a pitch exists
  const uint64_t room = terms_in(type, tuning::factor_tile_bytes) / pass.span;
  const uint64_t widest_gap = (below + 1) * packet - 1;
  if (room < widest_gap + packet / 2) return {};

  uint64_t longest = room - widest_gap;
  if (longest > warp_lines) longest -= longest % warp_lines;
  const uint64_t even_run = divide_up(pass.stride, divide_up(pass.stride, longest));
  pass.run = std::min({round_up(even_run, warp_lines), longest, pass.stride});
  pitch = pass.run + packet + (pass.stride - pass.run) % packet;
  while (pitch % below != 0) pitch += packet;
  return {{{1, static_cast<uint32_t>(pass.span), below}, pitch / below}};
}

}  // namespace

bool enqueue_factors(PassJob job, bool dense, const RowMeasure& measure, cudaStream_t stream) {
  FactorPlan plan{};
  const std::vector<Planned> factors =
      job.pass.unbroken() ? plan_unbroken(job, dense) : plan_runs(job, plan.pitch);
  if (factors.empty()) return false;
  StreamMemory memory(stream);
  for (const auto& [shape, step] : factors) {
    plan.factors[plan.count++] = {shape.width(), step, factor_matrix(job.stages, shape, memory)};
  }
  check(multiply_factors(job, plan, measure, stream), "launch a pass");
  return true;
}

}  // namespace binomseq::gpu
