#include "host/cuda/launches/plan.hpp"

#include <algorithm>

namespace binomseq::gpu {
namespace {

Plan plan_binary(const PlannedJob& job) {
  const TermType type = job.stages.type;
  const TileBudget budget{terms_in(type, binary_tile_bytes),
                          terms_in(type, tuning::shortest_run_bytes)};
  Plan plan;
  for (const Pass& pass : plan_passes(2, job.shape, budget))
    plan.steps.push_back({pass, BinaryKernel{}});
  return plan;
}

Plan plan_dense(const PlannedJob& job) {
  const TermType type = job.stages.type;
  const Pass pass = plan_passes(job.stages.prime, job.shape, {job.shape.span, 1}).front();
  DenseKernel dense{0, 0};
  if (job.results == Results::in_place)
    dense.copy_bytes = round_up<uint64_t>(bytes_of(type, job.shape.terms()), 256);
  dense.panel_columns = dense_panel_columns(pass, type);
  const Panel largest{type, static_cast<uint32_t>(pass.span - dense.panel_columns),
                      dense.panel_columns};
  return {{{pass, dense}}, dense.copy_bytes + largest.size() * sizeof(uint32_t)};
}

/// A stage needs 1 to 3 NTT primes, which only its tables tell. So the work space is planned for 3.
void add_convolution(Plan& plan, const Pass& pass, uint32_t radix, const Limits& limits) {
  uint32_t levels = ntt::least_levels;
  while (levels < limits.ntt_levels && ntt::most_terms(1U << levels) < radix) ++levels;
  const uint32_t half = 1U << (levels - 1);
  ConvolutionKernel kernel{radix, 0, levels, radix > ntt::most_terms(2 * half),
                           limits.ntt_launch_points};
  if (!kernel.has_segments && radix > half) kernel.spoilt = 2 * (radix - half) - 1;
  if (levels > ntt::tile_levels) {
    const uint64_t line = std::size(ntt::primes) << levels;
    kernel.points =
        std::clamp(uint64_t{limits.ntt_work_points}, line, line * pass.blocks * pass.stride);
    const uint64_t spectrum = kernel.has_segments ? line * sizeof(ntt::Factor) : 0;
    plan.work_bytes = std::max(plan.work_bytes, kernel.points * sizeof(int32_t) + spectrum);
  }
  plan.steps.push_back({pass, kernel});
}

/// One digit to a pass. A convolution may spoil its first results (convolution.cpp), which a
/// shorter one then makes, until few enough are left for direct sums.
Plan plan_convolutions(const PlannedJob& job, const Limits& limits) {
  Plan plan;
  for (const Pass& pass : plan_passes(job.stages.prime, job.shape, {1, 1})) {
    auto left = static_cast<uint32_t>(pass.span);
    for (; left > ntt::most_direct_terms;
         left = std::get<ConvolutionKernel>(plan.steps.back().kernel).spoilt)
      add_convolution(plan, pass, left, limits);
    if (left != 0)
      plan.steps.push_back({pass, DirectKernel{left, divide_up(limits.ntt_launch_points, left)}});
  }
  if (job.results == Results::measured)
    plan.steps.push_back({{job.shape.span, 1, job.shape.rows, 1, 1}, ScanKernel{}});
  return plan;
}

bool convolves(const PlannedJob& job, const Limits& limits) {
  static_assert(tuning::least_convolved_radix > 256, "terms must have 16 or 32 bits");
  const auto [p, direction, type] = job.stages;
  if (job.dense) return false;
  // factor_kernel cannot take 32-bit terms at a stride.
  if (type == TermType::u32 && job.shape.inner != 1) return true;
  // Tensor cores make more products than a convolution, but measure without storing coefficients.
  if (job.results == Results::measured &&
      bytes_of(type, job.shape.span) <= tuning::longest_line_bytes)
    return false;
  return std::min<uint64_t>(p, job.shape.span) >= limits.least_convolved_radix;
}

}  // namespace

Plan plan_launches(const PlannedJob& job, const Limits& limits) {
  if (convolves(job, limits)) return plan_convolutions(job, limits);
  Plan plan =
      job.stages.prime == 2 && !job.dense ? plan_binary(job) : Plan{plan_factors(job, limits)};
  if (plan.steps.empty()) return plan_dense(job);
  // Stages commute, so the pass with a stride of 1, which alone can measure, may come last.
  if (job.results == Results::measured) std::ranges::reverse(plan.steps);
  return plan;
}

}  // namespace binomseq::gpu
