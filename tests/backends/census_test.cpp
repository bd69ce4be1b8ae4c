// A census against the counts that are known, and against the definitions member by member.
#include "host/algebra/census/census.hpp"

#include "tests/backends/machine.hpp"

namespace binomseq::test {
namespace {

TEST_P(EveryBackend, CountsAllRowsAsTheFormulasSay) {
  for (const auto& [p, length] : {std::pair<uint32_t, uint64_t>{2, 8}, {3, 3}, {5, 5}, {37, 1}}) {
    const auto lines = engine.census(Field(p), EveryRow{length}, {});
    ASSERT_EQ(lines.size(), length + 1);
    for (uint64_t c = 1, count = p - 1; c <= length; ++c, count *= p)
      EXPECT_EQ(lines[c].count, count);
  }
  // Rueppel: 2^min(2c - 1, 2n - 2c) strings of n bits have the complexity c.
  for (const auto& [c, count, first] : engine.census(Field(2), EveryRow{11}, {.finite = true}))
    EXPECT_EQ(count, c == 0 ? 1 : uint64_t{1} << std::min(2 * c - 1, 22 - 2 * c));
}

void expect_census(const Engine& engine, uint32_t p, const Family& family,
                   const CensusOptions& options) {
  const algebra::Census census(engine, Field(p), family, options);
  SCOPED_TRACE(testing::Message() << "p = " << p << ", N = " << census.members().longest() << ", "
                                  << census.measure().column);
  algebra::CensusTable expected;
  for (uint64_t i = 0; i <= census.part().last - census.part().first; ++i)
    expected.add({census.expected(census.part().first + i), 1, census.part().first + i});
  EXPECT_TRUE(engine.census(Field(p), family, options) == expected.lines());
}

TEST_P(EveryBackend, CountsMembersAsTheDefinitionsDo) {
  for (const auto& [p, length] : {std::pair<uint32_t, uint64_t>{2, 1},
                                  {2, 4},
                                  {2, 32},
                                  {2, 64},
                                  {2, 128},
                                  {2, 256},
                                  {2, 512},
                                  {3, 27},
                                  {3, 729},
                                  {7, 49},
                                  {17, 289},
                                  {37, 37},
                                  {257, 257},
                                  {65537, 1}}) {
    const RandomRows family{UINT64_MAX, length, length + 1};
    const CensusPart part{UINT64_MAX - (length > 100 ? 6 : 70), UINT64_MAX - 1};
    expect_census(engine, p, family, {.part = part});
    expect_census(engine, p, family, {.degree = true, .part = part});
    expect_census(engine, p, family, {.weight = true, .part = part});
    if (p != 2 || length > 256) continue;
    for (const uint64_t errors : {uint64_t{2}, length / 3})
      expect_census(engine, p, family, {.errors = errors, .part = part});
    expect_census(engine, p, RandomRows{40, length - length / 5}, {.finite = true});
  }
  expect_census(engine, 2, EveryRow{64},
                {.degree = true, .part = {{UINT64_MAX - 300, UINT64_MAX}}});
  expect_census(engine, 3, EveryRow{27}, {.weight = true, .part = {{2100, 2300}}});
}

/// On each side of what a GPU's warp and block hold, and with more members than one block takes.
TEST_P(EveryBackend, CountsLongMembersAsTheCpuDoes) {
  if (!on_gpu()) GTEST_SKIP() << "this is for the GPU's own kernels";
  const Engine cpu({.backend = Backend::cpu});
  for (const auto& [p, length] : {std::pair<uint32_t, uint64_t>{2, 1 << 10},
                                  {2, 1 << 13},
                                  {2, 1 << 14},
                                  {2, 1 << 18},
                                  {2, 1 << 19},
                                  {3, 19'683},
                                  {3, 59'049},
                                  {17, 17 * 17 * 17},
                                  {37, 37 * 37},
                                  {139, 139 * 139},
                                  {149, 149 * 149},
                                  {251, 251},
                                  {1031, 1031}}) {
    const Field field(p);
    const RandomRows family{2 + (p == 2 ? 300'000 : 35'000) / length, length, p};
    for (const CensusOptions& options : {CensusOptions(), {.degree = true}, {.weight = true}}) {
      EXPECT_TRUE(engine.census(field, family, options) == cpu.census(field, family, options))
          << "p = " << p << ", N = " << length;
    }
  }
}

TEST_P(EveryBackend, RefusesOnAGpuWhatHasNoKernel) {
  const auto count = [&] { return engine.census(Field(3), EveryRow{3}, {.errors = 1}).size(); };
  if (on_gpu()) {
    EXPECT_THROW(count(), InputError);
  } else {
    EXPECT_EQ(count(), 3);
  }
}

}  // namespace
}  // namespace binomseq::test
