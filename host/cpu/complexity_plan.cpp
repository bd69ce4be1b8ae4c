#include "host/cpu/complexity_plan.hpp"

#include <algorithm>

#include "kernels/cpu/measure/highest_block.hpp"
#include "kernels/cpu/measure/short_row_complexity.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

using Kind = ComplexityStep::Kind;
using Steps = std::vector<ComplexityStep>;

bool is_summed(uint32_t p, uint64_t length) { return length == p && p >= tuning::summed_prime; }

Steps plan_games_chan(uint32_t p, TermType type, uint64_t length) {
  const uint64_t radix = std::max<uint64_t>(blocks_per_step(p), p);
  const bool has_kernel = blocks_per_step(p) != 0;
  const uint64_t longest_unshared =
      has_kernel ? terms_in(type, tuning::longest_stepped_row_bytes)
                 : std::max<uint64_t>(terms_in(type, tuning::whole_transform_bytes), p);
  const uint64_t longest_kept =
      power_at_most(p, std::max<uint64_t>(terms_in(type, tuning::largest_kept_block_bytes), p));
  const uint64_t longest_unstepped = terms_in(
      type, type == TermType::bit ? longest_halved_row_bytes : tuning::longest_unstepped_bytes);
  Steps steps;
  while (length > longest_unshared)
    steps.push_back({Kind::keep_long_block, length = std::min(length / radix, longest_kept)});
  while (has_kernel && length > longest_unstepped)
    steps.push_back({Kind::keep_block, length /= radix});
  if (p == 2 && type == TermType::u8 && length >= 8) {
    steps.push_back({Kind::pack, length});
    type = TermType::bit;
  }
  const bool has_lanes = has_whole_lanes(p, type, length);
  steps.push_back({has_lanes              ? Kind::lanes
                   : is_summed(p, length) ? Kind::sum_terms
                                          : Kind::transform,
                   length});
  return steps;
}

Steps plan_sums(const Field& field, TermType type, uint64_t length) {
  if (has_summed_lanes(field.prime(), type, length)) return {{Kind::summed_lanes, length}};
  const uint64_t block = field.period(terms_in(type, tuning::block_sum_bytes));
  if (length <= block) return {};
  return {{Kind::sum_blocks, block},
          {is_summed(field.prime(), block) ? Kind::sum_terms : Kind::transform, block}};
}

}  // namespace

ComplexityPlan plan_complexity(const Field& field, TermType type, uint64_t length, uint64_t rows) {
  const uint32_t p = field.prime();
  ComplexityPlan plan{{}, plan_games_chan(p, type, length), blocks_per_step(p) != 0};
  const uint64_t word = field.period(terms_in(type, sizeof(uint64_t)));
  const bool is_quick = rows < 4 * tuning::probed_rows || length <= (p == 2 ? 4 : 1) * word;
  if (!plan.probes || !is_quick) plan.shortcut = plan_sums(field, type, length);
  return plan;
}

}  // namespace binomseq::cpu
