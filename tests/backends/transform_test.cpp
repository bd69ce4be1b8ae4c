#include <thread>

#include "tests/backends/machine.hpp"

namespace binomseq::test {
namespace {

using testing::HasSubstr;

void expect_transforms(const Engine& engine, const Field& field, ConstView in,
                       const TransformOptions& options) {
  SCOPED_TRACE("p = " + std::to_string(field.prime()) + ", type " + std::to_string(int(in.type())));
  EXPECT_EQ(mismatch(engine.decompose(field, in, options), expected_coefficients(field, in)), "");
  Batch in_place(in);
  engine.compose(field, in_place, in_place, options);
  EXPECT_EQ(mismatch(in_place, expected_terms(field, in)), "");
}

void expect_transforms(const Engine& engine, uint32_t p, size_t rows, size_t length,
                       const TransformOptions& options = {}) {
  const Field field(p);
  for (const TermType type : native_types(field)) {
    expect_transforms(engine, field, random_batch(field, type, rows, length), options);
  }
}

TEST_P(EveryBackend, TransformsEveryShortPeriodInStages) {
  for (const uint32_t p : test_primes) {
    for (size_t length = 1; length <= 20'000; length *= p) {
      for (const size_t rows : {1, 3, 67}) {
        if (rows * length < 70'000) expect_transforms(engine, p, rows, length);
      }
    }
  }
}

TEST_P(EveryBackend, TransformsLargeTernaryBatches) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's bit planes";
  for (const size_t length : {1, 9, 81, 243, 486, 729, 2187, 19'683}) {
    expect_transforms(engine, 3, 260'000 / length + 1, length, {.prefix = true});
  }
  Batch batch(TermType::u8, 1100, 243);
  batch.view().set(1001, 242, 4);
  EXPECT_THAT(error_of([&] { engine.decompose(Field(3), batch, batch); }),
              HasSubstr("term 242 of row 1001"));
}

TEST_P(EveryBackend, TransformsOtherSmallPrimes) {
  for (const uint32_t p : {11, 17, 31, 37, 61, 67}) expect_transforms(engine, p, 5, size_t{p} * p);
}

TEST_P(EveryBackend, TransformsByTheDenseProduct) {
  for (const uint32_t p : test_primes) {
    for (size_t length = 1; length <= 350; length *= p) {
      expect_transforms(engine, p, 67, length, {.method = TransformMethod::dense});
    }
    expect_transforms(engine, p, 3, 101, {.prefix = true, .method = TransformMethod::dense});
  }
}

TEST_P(EveryBackend, TransformsLongRowsByTheDenseProduct) {
  expect_transforms(engine, 3, 2, 2187, {.method = TransformMethod::dense});
  expect_transforms(engine, 251, 66, 1030, {.prefix = true, .method = TransformMethod::dense});
  expect_transforms(engine, 257, 2, 1030, {.prefix = true, .method = TransformMethod::dense});
}

TEST_P(EveryBackend, TransformsPrefixesOfCreepingLength) {
  for (const uint32_t p : test_primes) {
    for (size_t length = 2; length < 1500; length += 1 + length * 2 / 3) {
      expect_transforms(engine, p, 3, length, {.prefix = true});
    }
  }
}

TEST_P(EveryBackend, TransformsLongRowsInSeveralPasses) {
  if (on_gpu()) {
    expect_transforms(engine, 2, 1, 1 << 20);
    expect_transforms(engine, 3, 2, 177'147);
    expect_transforms(engine, 5, 1, 200'000, {.prefix = true});
    expect_transforms(engine, 257, 1, 66'049);
    expect_transforms(engine, 1031, 1, 2'500, {.prefix = true});
    return;
  }
  expect_transforms(engine, 2, 1, 1 << 21);
  expect_transforms(engine, 3, 1, 1'594'323);
  expect_transforms(engine, 11, 1, 1'200'000, {.prefix = true});
  expect_transforms(engine, 251, 2, 63'001);
  expect_transforms(engine, 1009, 1, 3'000, {.prefix = true});
  expect_transforms(engine, 1031, 1, 3'000, {.prefix = true});
}

TEST_P(EveryBackend, DoesNotOverflowOnTheLargestTerms) {
  for (const uint32_t p : test_primes) {
    const Field field(p);
    for (const uint32_t value : {0U, p / 2, p - 1}) {
      expect_transforms(engine, field, batch_of(field, Terms(1100, value)), {.prefix = true});
    }
  }
}

TEST_P(EveryBackend, DoesNotOverflowInSumsThatAreReducedLate) {
  for (const uint32_t p : {251, 509, 1021, 1031}) {
    const Field field(p);
    Batch batch = random_batch(field, field.term_type(), 3, p);
    for (size_t n = 0; n < p; ++n) {
      batch.view().set(0, n, p - 1);
      batch.view().set(1, n, n % 2 == 0 ? p - 1 : 0);
    }
    expect_transforms(engine, field, batch, {});
  }
}

TEST_P(EveryBackend, TakesUnalignedStridedAndWideRows) {
  for (const uint32_t p : {2, 3, 251, 257}) {
    const Field field(p);
    const size_t length = field.period(200);
    const Batch in = random_batch(field, field.term_type(), 5, length);
    for (const TermType type : {native_types(field).front(), field.term_type(), TermType::u32}) {
      for (const size_t gap : {0, 3}) {
        const size_t stride = bytes_of(type, length) + gap * element_bytes(type);
        std::vector<uint8_t> memory(12 * stride);
        const View from(&memory[element_bytes(type)], type, 5, length, stride);
        const View to(&memory[6 * stride + 2 * element_bytes(type)], type, 5, length, stride);
        copy_rows(in, from);
        engine.decompose(field, from, to);
        EXPECT_EQ(mismatch(to, expected_coefficients(field, in)), "");
        EXPECT_EQ(mismatch(from, in), "");
      }
    }
  }
}

TEST_P(EveryBackend, ReportsATermOutOfRangeWhereverItIs) {
  for (const uint32_t p : {2U, 3U, 13U, 131U, 257U, 4294967291U}) {
    const Field field(p);
    const size_t length = p > 1000 ? 300 : field.period(100);
    for (const TransformMethod method : {TransformMethod::staged, TransformMethod::dense}) {
      for (const auto& [row, n] : {std::pair{0UL, 0UL}, {20, length / 2}, {40, length - 1}}) {
        Batch batch = random_batch(field, field.term_type(), 41, length);
        batch.view().set(row, n, p);
        EXPECT_THAT(error_of([&] {
                      engine.decompose(field, batch, batch, {true, method});
                    }),
                    HasSubstr("term " + std::to_string(n) + " of row " + std::to_string(row)));
      }
    }
  }
}

TEST_P(EveryBackend, NeverWrapsAWideTerm) {
  const Terms terms = {0, 257, 1};
  EXPECT_THAT(error_of([&] { engine.decompose(Field(3), terms); }), HasSubstr("257"));
}

TEST_P(EveryBackend, TransformsAnEmptyBatch) {
  EXPECT_EQ(engine.decompose(Field(3), Batch(TermType::u8, 0, 9)).rows(), 0);
  EXPECT_EQ(engine.compose(Field(3), Batch(TermType::u8, 2, 0), {.prefix = true}).rows(), 2);
}

TEST_P(EveryBackend, ServesSeveralThreadsAtOnce) {
  std::vector<std::jthread> threads;
  for (const uint32_t p : {2, 3, 5, 257}) {
    threads.emplace_back([&, p] { expect_transforms(engine, p, 50, Field(p).period(200)); });
  }
}

}  // namespace
}  // namespace binomseq::test
