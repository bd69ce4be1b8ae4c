// Plans the passes of factor_kernel: their factors, their tiles and their threads.
// kernels/cuda/transform/factor_plan.hpp draws a tile, and defines factor, line, square and bundle.
#include <algorithm>
#include <bit>
#include <span>

#include "host/cuda/launches/plan.hpp"

namespace binomseq::gpu {
namespace {

/// The radix of the next Kronecker factor, where digits with a span of `rest` are left. It is near
/// sqrt(rest), since two equal factors need the fewest products.
uint64_t next_radix(uint64_t p, uint64_t rest) {
  if (rest <= std::max<uint64_t>(p, tuning::largest_joined_radix)) return rest;
  uint64_t radix = p;
  while (radix * radix < rest && radix * p <= tuning::largest_joined_radix &&
         rest % (radix * p) == 0)
    radix *= p;
  return radix;
}

class FactorPlanner {
 public:
  FactorPlanner(const PlannedJob& job, const Limits& limits) : job_(job), limits_(limits) {}

  /// The fewest passes that fit, and of those the ones with the smallest tiles.
  std::vector<Step> plan() const {
    std::vector<Step> best;
    for (uint32_t residents = 1; residents <= 2 * tuning::resident_factor_blocks; residents *= 2) {
      std::vector<Step> steps = plan_within(terms_in(type(), tile_room(residents)));
      if (!steps.empty() && (best.empty() || steps.size() <= best.size())) best = std::move(steps);
    }
    return best;
  }

 private:
  TermType type() const { return job_.stages.type; }
  uint32_t bundle_bytes() const { return bytes_of(type(), bundle_lines); }

  /// How many lines of this radix fit one square.
  uint32_t lines_in_square(uint32_t radix) const {
    return std::max<uint32_t>(terms_in(type(), square_side) / radix, 1);
  }

  /// The bytes for a tile's runs, if so many thread blocks are resident on a multiprocessor. Each
  /// has two buffers, as a factor reads one and writes the other.
  uint32_t tile_room(uint32_t residents) const {
    const uint32_t share = limits_.multiprocessor_shared / residents - limits_.reserved_shared;
    return std::min(share / 256 * 256, limits_.block_shared) / 2 - 2 * FactorPlan::margin_bytes;
  }

  /// The most resident thread blocks, up to the tuned number, that have room for so many bytes
  /// each.
  uint32_t residents_for(uint64_t bytes) const {
    uint32_t residents = tuning::resident_factor_blocks;
    while (residents > 1 && tile_room(residents) < bytes) --residents;
    return residents;
  }

  /// The room that a tile should fill, if it needs at least so many bytes to keep its warps busy.
  uint32_t room_for(uint64_t bytes) const {
    return tile_room(residents_for(std::max<uint64_t>(bytes, tuning::least_factor_buffer_bytes)));
  }

  std::vector<Step> plan_within(uint64_t tile) const {
    TileBudget budget{tile, terms_in(type(), tuning::shortest_factor_run_bytes)};
    if (job_.dense) budget = {job_.shape.span, 1};
    std::vector<Step> steps;
    for (Pass pass : plan_passes(job_.stages.prime, job_.shape, budget)) {
      if (bytes_of(type(), lowest_radix(pass)) > tuning::longest_line_bytes) return {};
      FactorPlan plan = pass.stride == 1 ? tile_of_rows(pass) : tile_of_columns(pass);
      if (plan.runs == 0 || plan.shared_bytes() > limits_.block_shared) return {};
      const uint32_t residents = residents_for(plan.table_runs() * plan.pitch);
      plan.threads = std::max(tuning::resident_factor_threads / residents / 32 * 32,
                              round_up(divide_up(plan.run, 16U), 32U));
      steps.push_back({pass, plan});
    }
    return steps;
  }

  uint64_t lowest_radix(const Pass& pass) const {
    if (job_.dense) return pass.span;
    const uint64_t radix = next_radix(job_.stages.prime, pass.span);
    const bool stores_short_runs =
        radix < tuning::least_run_terms && radix < pass.span && job_.results != Results::measured;
    return stores_short_runs
               ? power_dividing(job_.stages.prime, pass.span, tuning::largest_joined_radix)
               : radix;
  }

  /// The bytes from one run to the next: at least `bytes`, and whole bundles of the lines across.
  /// It is an odd multiple of 16, so that neighbouring runs begin in different banks.
  uint32_t pitch_for(const FactorPlan& plan, uint32_t bytes) const {
    for (const Factor& factor : std::span(plan.factors, plan.count)) {
      if (factor.step != 0)
        bytes = std::max(bytes, round_up(plan.run, factor.joined * bundle_bytes()));
    }
    return round_up(bytes, 16U) | 16;
  }

  /// The lines across that may be joined, for this radix and runs of so many bytes.
  uint32_t joined_across(uint32_t radix, uint32_t run) const {
    return std::bit_floor(std::min({lines_in_square(radix), divide_up(run, bundle_bytes()), 8U}));
  }

  /// For the lowest digits. A run is a line of the lowest factor, and a tile is some blocks of
  /// `pass.span` terms.
  FactorPlan tile_of_rows(Pass& pass) const {
    const auto radix = static_cast<uint32_t>(lowest_radix(pass));
    const uint32_t block_runs = pass.span / radix;
    // A measure needs each row in runs of its own.
    const bool joins = block_runs == 1 && job_.results != Results::measured;
    const uint32_t joined = joins ? lines_in_square(radix) : 1;
    FactorPlan plan{.unbroken = true,
                    .run = static_cast<uint32_t>(bytes_of(type(), radix * joined))};
    plan.factors[plan.count++] = {radix, joined, 0};
    add_factors_across(plan, block_runs);
    plan.pitch = pitch_for(plan, plan.run);

    constexpr uint32_t group_runs = group_bundles * bundle_lines;
    const uint32_t room =
        room_for(uint64_t{plan.pitch} * std::max(round_up(block_runs, bundle_lines), group_runs));
    uint32_t runs = room / plan.pitch;
    if (runs > bundle_lines) runs -= runs % bundle_lines;
    // A warp takes a group of bundles at once. Rounding down to whole groups is only done where a
    // block of terms is small, as it may cost the tile a whole one.
    if (runs > group_runs && block_runs < bundle_lines) runs -= runs % group_runs;
    uint32_t count = runs / block_runs;
    count = std::min<uint64_t>(count, divide_up<uint64_t>(pass.blocks, joined));
    plan.runs = count * block_runs;
    pass.run = 1;
    pass.blocks_per_tile = count * joined;
    return plan;
  }

  /// For higher digits. All lines go across the runs, and a tile is some columns of one block.
  FactorPlan tile_of_columns(Pass& pass) const {
    const auto span = static_cast<uint32_t>(pass.span);
    const uint32_t group_bytes = group_bundles * bundle_bytes();
    const uint32_t wanted = std::max<uint32_t>(group_bytes, tuning::shortest_factor_run_bytes);
    // An unaligned run is fetched with up to 15 bytes around it. A run is a multiple of 32 bytes
    // and the pitch an odd multiple of 16, which leaves room for them.
    const uint32_t widest = std::min(room_for(uint64_t{span} * (wanted + 16)) / span, 2048U + 16);
    if (widest < 48) return {};
    const uint64_t stride = bytes_of(type(), pass.stride);
    const uint32_t multiple = std::max(bundle_bytes() * joined_across(span, widest), 32U);
    const uint32_t longest =
        widest - 16 - (widest - 16) % (widest - 16 >= multiple ? multiple : 32);
    const uint64_t even_run = divide_up(stride, divide_up<uint64_t>(stride, longest));
    FactorPlan plan{.runs = span};
    plan.run = std::min({round_up<uint64_t>(even_run, multiple), uint64_t{longest}, stride});
    add_factors_across(plan, span);
    plan.pitch = pitch_for(plan, plan.run + 16);
    pass.run = terms_in(type(), plan.run);
    pass.blocks_per_tile = 1;
    return plan;
  }

  void add_factors_across(FactorPlan& plan, uint32_t span) const {
    for (uint32_t step = 1; step < span || plan.count == 0;) {
      const auto radix = static_cast<uint32_t>(next_radix(job_.stages.prime, span / step));
      plan.factors[plan.count++] = {radix, joined_across(radix, plan.run), step};
      step *= radix;
    }
  }

  const PlannedJob& job_;
  const Limits& limits_;
};

}  // namespace

std::vector<Step> plan_factors(const PlannedJob& job, const Limits& limits) {
  return FactorPlanner(job, limits).plan();
}

}  // namespace binomseq::gpu
