#include "host/reference/periods.hpp"
#include "tests/backends/machine.hpp"

namespace binomseq::test {
namespace {

void expect_period_transforms(const Engine& engine, const Field& field, ConstView in,
                              TransformMethod method) {
  const TransformOptions options{.method = method, .any_period = true};
  const Batch expected = each_row(
      in, [&](const Terms& row) { return reference::decompose_period(field.prime(), row); });
  EXPECT_EQ(mismatch(engine.decompose(field, in, options), expected), "");
  EXPECT_EQ(mismatch(engine.compose(field, expected, options), in), "");
  Batch in_place(in);
  engine.decompose(field, in_place, in_place, options);
  EXPECT_EQ(mismatch(in_place, expected), "");
  engine.compose(field, in_place, in_place, options);
  EXPECT_EQ(mismatch(in_place, in), "");
}

TEST_P(EveryBackend, TransformsAnyPeriod) {
  const std::array<uint32_t, 3> shapes[] = {
      {2, 3, 2},    {2, 5, 1},     {2, 3, 256},  {2, 17, 128}, {2, 129, 2},  {2, 101, 64},
      {2, 67, 128}, {2, 331, 4},   {2, 5, 1024}, {3, 2, 243},  {3, 100, 81}, {3, 70, 1},
      {7, 20, 49},  {257, 9, 257}, {257, 70, 1}, {65537, 5, 1}};
  for (const auto& [p, m, power] : shapes) {
    SCOPED_TRACE(testing::Message() << "p = " << p << ", " << m << " x " << power);
    const Field field(p);
    for (const TermType type : native_types(field))
      expect_period_transforms(engine, field, random_batch(field, type, 3, m * power),
                               TransformMethod::automatic);
  }
  expect_period_transforms(engine, Field(3), random_batch(Field(3), TermType::u8, 2, 900),
                           TransformMethod::dense);
}

TEST_P(EveryBackend, TransformsManyShortPeriodsOfAnyLength) {
  for (const auto& [p, length] : {std::pair{2, 6}, {2, 56}, {3, 90}, {5, 4}, {257, 20}}) {
    const Field field(p);
    expect_period_transforms(engine, field, random_batch(field, field.term_type(), 75, length),
                             TransformMethod::automatic);
  }
}

/// Eight rows share a byte, side by side or not, and a few rows are left over.
TEST_P(EveryBackend, TransformsManyBinaryPeriods) {
  for (const auto& [rows, length] :
       {std::pair{523, 24}, {11, 3}, {19, 20}, {9, 17 * 32}, {17, 67 * 2}, {8, 65}})
    expect_period_transforms(engine, Field(2), random_batch(Field(2), TermType::u8, rows, length),
                             TransformMethod::automatic);
  for (const size_t bad : {0, 99}) {
    Batch rows = random_batch(Field(2), TermType::u8, 16, 50);
    rows.view().set(8 + bad / 50, bad % 50, 2);
    EXPECT_THAT(error_of([&] { engine.decompose(Field(2), rows, rows, {.any_period = true}); }),
                testing::HasSubstr("of row " + std::to_string(8 + bad / 50)));
  }
}

TEST_P(EveryBackend, FindsABadTermInAnyPeriod) {
  for (const size_t length : {18, 900}) {
    Batch rows = random_batch(Field(3), TermType::u8, 2, length);
    rows.view().set(1, 7, 3);
    EXPECT_THAT(error_of([&] { engine.decompose(Field(3), rows, rows, {.any_period = true}); }),
                testing::HasSubstr("term 7 of row 1"));
    EXPECT_THAT(error_of([&] { engine.compose(Field(3), rows, rows, {.any_period = true}); }),
                testing::HasSubstr("term 7 of row 1"));
  }
}

}  // namespace
}  // namespace binomseq::test
