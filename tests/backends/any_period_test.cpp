#include "host/reference/periods.hpp"
#include "tests/backends/machine.hpp"

namespace binomseq::test {
namespace {

Batch decomposed(uint32_t p, ConstView in) {
  return each_row(in, [&](const Terms& row) { return reference::decompose_period(p, row); });
}

void expect_period_transforms(const Engine& engine, const Field& field, ConstView in,
                              TransformMethod method) {
  const TransformOptions options{.method = method, .any_period = true};
  const Batch expected = decomposed(field.prime(), in);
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
  for (const auto& [rows, length] : {std::pair{2, 900}, {2, 108}, {70, 18}, {1, 8000 * 3}})
    expect_period_transforms(engine, Field(3), random_batch(Field(3), TermType::u8, rows, length),
                             TransformMethod::dense);
  expect_period_transforms(engine, Field(2), random_batch(Field(2), TermType::bit, 3, 202),
                           TransformMethod::dense);
}

TEST_P(EveryBackend, TransformsManyShortPeriodsOfAnyLength) {
  for (const auto& [p, length] :
       {std::pair{2, 6}, {2, 56}, {3, 6}, {3, 90}, {5, 4}, {5, 15}, {257, 3}, {257, 20}}) {
    const Field field(p);
    expect_period_transforms(
        engine, field, random_batch(field, field.term_type(), length < 16 ? 1027 : 75, length),
        TransformMethod::automatic);
  }
}

void expect_binary_periods(const Engine& engine, TermType type, size_t rows, size_t length) {
  SCOPED_TRACE(testing::Message() << rows << " rows of " << length);
  const Batch in = random_batch(Field(2), type, rows, length);
  Batch out = engine.decompose(Field(2), in, {.any_period = true});
  EXPECT_EQ(mismatch(out, decomposed(2, in)), "");
  engine.compose(Field(2), out, out, {.any_period = true});
  EXPECT_EQ(mismatch(out, in), "");
}

/// Every m mod 8 with every number of folds, bit-sliced and shifted, in more than one tile.
TEST_P(EveryBackend, FoldsBinaryPeriods) {
  const size_t terms = on_gpu() ? 3000 : 150'000;
  for (const size_t m : {3, 5, 23, 41, 385, 387, 509, 511}) {
    for (size_t length = m; length <= terms; length *= 2)
      expect_binary_periods(engine, TermType::bit, terms / length, length);
    for (const size_t length : {m, 2 * m, 4 * m})
      expect_binary_periods(engine, TermType::u8, terms / length, length);
  }
}

/// A large m is bit-sliced only in a job that fills a tile.
TEST_P(EveryBackend, SlicesLongStrips) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's bit slicing";
  expect_binary_periods(engine, TermType::bit, 1100, size_t{383} << 2);
  expect_binary_periods(engine, TermType::bit, 35, size_t{129} << 7);
}

TEST_P(EveryBackend, ClearsThePaddingOfPackedPeriods) {
  for (const size_t length : {3, 6, 20, 1001, 2002, 4004}) {
    const Batch in = random_batch(Field(2), TermType::bit, 9, length);
    Batch rows(in);
    const size_t bytes = rows.view().row_bytes();
    const View whole(rows.view().data(), TermType::bit, 9, 8 * bytes);
    for (size_t row = 0; row < 9; ++row) {
      for (size_t n = length; n < 8 * bytes; ++n) whole.set(row, n, 1);
    }
    engine.decompose(Field(2), rows, rows, {.any_period = true});
    const Batch expected = decomposed(2, in);
    EXPECT_EQ(mismatch(whole, ConstView(expected.view().data(), TermType::bit, 9, 8 * bytes)), "");
  }
}

/// Threads share the top folds of these rows, and the packing of those of bytes.
TEST(AnyPeriod, FoldsRowsLongerThanATask) {
  const Engine engine({.backend = Backend::cpu});
  expect_binary_periods(engine, TermType::bit, 1, size_t{1'048'583} << 4);
  expect_binary_periods(engine, TermType::u8, 1, size_t{9} << 20);
}

/// Columns of several runs. With little memory, a GPU leaves the permutation of these to the CPU.
TEST_P(EveryBackend, TransformsLongPeriodsOfAnyLength) {
  for (const auto& [p, length] : {std::pair{2, 11 * 2048},
                                  {3, 10 * 2187},
                                  {3, 2501 * 9},
                                  {37, 17 * 1369},
                                  {257, 258 * 257}}) {
    const Field field(p);
    expect_period_transforms(engine, field, random_batch(field, field.term_type(), 2, length),
                             TransformMethod::automatic);
  }
  expect_binary_periods(engine, TermType::bit, 2, 23 << 13);
}

TEST_P(EveryBackend, FindsABadTermInBinaryPeriods) {
  for (const auto& [row, n] : {std::pair{8, 0}, {14, 49}}) {
    Batch rows = random_batch(Field(2), TermType::u8, 15, 50);
    rows.view().set(row, n, 2);
    EXPECT_THAT(error_of([&] { engine.decompose(Field(2), rows, rows, {.any_period = true}); }),
                testing::HasSubstr("of row " + std::to_string(row)));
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
