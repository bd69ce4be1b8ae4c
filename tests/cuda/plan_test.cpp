// The GPU's planner, which needs no device.
#include "host/cuda/launches/plan.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <span>

#include <binomseq/field.hpp>

namespace binomseq::test {
namespace {

using gpu::Results;

constexpr gpu::Limits a100{163 << 10, 164 << 10, 1 << 10};
constexpr gpu::Limits t4{64 << 10, 64 << 10};

gpu::PlannedJob planned(uint32_t p, uint64_t length, Results results = Results::apart,
                        bool dense = false) {
  const TermType type = p == 2 && !dense ? TermType::bit : Field(p).term_type();
  return {{p, Direction::decompose, type}, dense, {1000, length}, results};
}

/// Each step's kernel and the span of its pass.
std::string steps_of(const gpu::Plan& plan) {
  constexpr const char* kernels[] = {"binary", "factors", "dense", "ntt", "direct", "scan"};
  static_assert(std::size(kernels) == std::variant_size_v<decltype(gpu::Step::kernel)>);
  std::string text;
  for (const gpu::Step& step : plan.steps)
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", kernels[step.kernel.index()],
                        step.pass.span);
  return text;
}

TEST(GpuPlanner, TakesTheFewestPassesThatSharedMemoryAllows) {
  const struct {
    gpu::PlannedJob job;
    gpu::Limits limits;
    const char* steps;
  } cases[] = {
      {planned(2, 1 << 18), t4, "binary 262144"},
      {planned(2, 1 << 24), a100, "binary 262144, binary 64"},
      {planned(2, 1 << 24, Results::measured), a100, "binary 64, binary 262144"},
      {planned(3, 243), t4, "factors 243"},
      {planned(3, 19'683), t4, "factors 19683"},
      {planned(31, 29'791), a100, "factors 29791"},
      {planned(251, 63'001), a100, "factors 63001"},
      {planned(251, 63'001), t4, "factors 251, factors 251"},
      {planned(257, 66'049), a100, "factors 257, factors 257"},
      {planned(1031, 1031), a100, "ntt 1031, direct 1031"},
      {planned(1031, 1031, Results::measured), a100, "factors 1031"},
      {planned(2003, 2003, Results::measured), a100, "ntt 2003, scan 2003"},
      {planned(3, 729, Results::apart, true), t4, "factors 729"},
      {planned(5, 3125, Results::apart, true), a100, "dense 3125"},
  };
  for (const auto& [job, limits, steps] : cases)
    EXPECT_EQ(steps_of(gpu::plan_launches(job, limits)), steps);
}

TEST(GpuPlanner, AsksForWorkSpaceOnlyWhereAKernelNeedsIt) {
  const auto work = [](const gpu::PlannedJob& job) {
    return gpu::plan_launches(job, a100).work_bytes;
  };
  EXPECT_EQ(work(planned(3, 531'441, Results::in_place)), 0);
  EXPECT_EQ(work(planned(1031, 1031)), 0);
  EXPECT_GT(work(planned(65521, 65521)), 0);
  EXPECT_GE(work(planned(5, 3125, Results::in_place, true)),
            work(planned(5, 3125, Results::apart, true)) + 1000 * 3125);
}

void expect_fits(const gpu::PlannedJob& job, const gpu::Limits& limits) {
  uint64_t length = 1;
  for (const gpu::Step& step : gpu::plan_launches(job, limits).steps) {
    const auto& plan = std::get<gpu::FactorPlan>(step.kernel);
    EXPECT_LE(plan.shared_bytes(), limits.block_shared);
    EXPECT_LE(plan.threads, gpu::tuning::resident_factor_threads);
    for (const gpu::Factor& factor : std::span(plan.factors, plan.count)) length *= factor.radix;
  }
  EXPECT_EQ(length, job.shape.span);
}

TEST(GpuPlanner, FactorsTakeEachDigitOnceAndFitTheDevice) {
  for (const uint32_t p : {3, 5, 7, 13, 19, 23, 61, 127, 251, 257, 509}) {
    for (uint64_t length = p; length < uint64_t{1} << 32; length *= p) {
      SCOPED_TRACE(length);
      for (const gpu::Limits& limits : {a100, t4}) {
        expect_fits(planned(p, length), limits);
        expect_fits(planned(p, length, Results::measured), limits);
      }
    }
  }
}

}  // namespace
}  // namespace binomseq::test
