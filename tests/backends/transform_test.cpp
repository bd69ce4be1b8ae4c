#include <thread>

#include "host/cpu/backend.hpp"
#include "kernels/cpu/generate/factorials.hpp"
#include "kernels/cpu/ntt/exact_bound.hpp"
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
  expect_transforms(engine, 5, 1, 3125, {.method = TransformMethod::dense});
  expect_transforms(engine, 257, 1, 1300, {.prefix = true, .method = TransformMethod::dense});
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

TEST_P(EveryBackend, TransformsShortTopDigitsInAPassOfTheirOwn) {
  if (!on_gpu()) GTEST_SKIP() << "this is for the GPU's folded runs";
  expect_transforms(engine, 7, 1, 4 * size_t{16'807}, {.prefix = true});
  expect_transforms(engine, 23, 1, 3 * size_t{12'167}, {.prefix = true});
  expect_transforms(engine, 13, 1, 28'561);
  expect_transforms(engine, 151, 1, 2 * size_t{22'801}, {.prefix = true});
  expect_transforms(engine, 257, 1, 50 * size_t{257}, {.prefix = true});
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

/// Compares one row at some positions, where the whole reference would be too slow.
void expect_samples(const Engine& engine, const Field& field, Direction direction, ConstView in,
                    const std::vector<size_t>& positions) {
  const bool composes = direction == Direction::compose;
  const Batch out = composes ? engine.compose(field, in, {.prefix = true})
                             : engine.decompose(field, in, {.prefix = true});
  const auto expected = composes ? reference::term : reference::coefficient;
  const reference::Reader read = [&](uint64_t n) { return in(0, n); };
  for (const size_t k : positions) {
    EXPECT_EQ(out.view()(0, k), expected(field.prime(), read, k))
        << "p = " << field.prime() << ", position " << k << " of " << in.length()
        << (composes ? ", composing" : ", decomposing");
  }
}

/// Rows s_n = n! (+-p / 2) that make the convolution's last sum as large as it can be, and as
/// small. Each term has the sign of the centred weight that it meets there, or the opposite one.
void expect_extreme_sums(const Engine& engine, uint32_t p, size_t length) {
  const Field field(p);
  const Modulus modulus(p);
  for (const Direction direction : {Direction::decompose, Direction::compose}) {
    const cpu::StageFactorials tables(modulus, length, direction);
    for (const bool positive : {true, false}) {
      Terms terms(length);
      for (size_t n = 0; n < length; ++n) {
        const bool plus = (tables.weight[length - 1 - n] <= p / 2) == positive;
        terms[n] = modulus.multiply(tables.factorial[n], plus ? p / 2 : p - p / 2);
      }
      expect_samples(engine, field, direction, batch_of(field, terms),
                     {0, length / 2, length - 2, length - 1});
    }
  }
}

TEST_P(EveryBackend, DoesNotOverflowAroundTheSwitchToTwoNttPrimes) {
  for (const uint32_t p : {1'000'003, 262'147, 131'101}) {
    size_t last = 1;
    while (cpu::ntt_primes_needed(p, last + 1) == 1) ++last;
    if (on_gpu() && last > 1000) continue;  // its own switches are in cuda/convolution_test.cpp
    // Weights are p / 4 in size on average, so the largest sum is about half the bound. At the
    // third length, one NTT prime would really be too few.
    for (const size_t length : {last, last + 1, last * 5 / 2})
      expect_extreme_sums(engine, p, length);
  }
}

TEST_P(EveryBackend, DoesNotOverflowOnWholePeriodsAroundThatSwitch) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's NTT primes";
  ASSERT_EQ(cpu::ntt_primes_needed(81'973, 81'973), 1);
  ASSERT_EQ(cpu::ntt_primes_needed(82'003, 82'003), 2);
  for (const uint32_t p : {65'521, 81'973, 82'003}) expect_extreme_sums(engine, p, p);
}

TEST_P(EveryBackend, DoesNotOverflowOnTheLargestSumsOfTheLargestPrimes) {
  for (const uint32_t p : {2147483647U, 4294967291U}) {
    expect_extreme_sums(engine, p, 512);
    expect_extreme_sums(engine, p, on_gpu() ? 1 << 12 : 1 << 16);
  }
}

TEST_P(EveryBackend, RoundsRightlyAroundTheSwitchFromComplexNumbers) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's convolution";
  const auto is_complex = [](uint32_t p, size_t length) {
    return cpu::largest_fft_error(p, length, std::bit_ceil(length)) < cpu::exact_share;
  };
  for (const uint32_t p : {39'989, 65'521, 200'003}) {
    size_t last = 1;
    while (is_complex(p, last + 1)) ++last;
    ASSERT_LT(last, p);
    for (const size_t length : {last, last + 1}) expect_extreme_sums(engine, p, length);
  }
}

TEST_P(EveryBackend, ConvolvesModPrimesWithRootsOfUnity) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's convolution";
  for (const uint32_t p : {998'244'353U, 3'221'225'473U}) {
    expect_transforms(engine, p, 2, 3000, {.prefix = true});
    expect_extreme_sums(engine, p, 1 << 17);
  }
  // 2^11 divides this p - 1 and 2^12 does not, so the longer rows take the NTT primes.
  for (const size_t length : {2048, 4096, 8192, 16'384})
    expect_extreme_sums(engine, 1'000'007'681, length);
}

TEST_P(EveryBackend, ConvolvesLengthsJustPastAPowerOfTwo) {
  for (const uint32_t p : {2053U, 262'147U, 998'244'353U, 4'294'967'291U}) {
    for (const size_t length : {1024, 1025, 1030, 1090, 1279, 1280, 1281})
      expect_transforms(engine, p, 2, length, {.prefix = true});
  }
}

TEST_P(EveryBackend, ConvolvesTheSecondDigitOfALargePrime) {
  constexpr size_t p = 1031;
  const Field field(p);
  // Whole periods are slow to emulate.
  const auto lengths = on_gpu() ? std::vector{70 * p + 5} : std::vector{p * p, 700 * p + 5};
  for (const size_t length : lengths) {
    const Batch in = random_batch(field, TermType::u16, 1, length);
    for (const Direction direction : {Direction::decompose, Direction::compose}) {
      expect_samples(
          engine, field, direction, in,
          {0, p - 1, p, 64 * p + 63, (333 * p + 64) % length, (640 * p + 2) % length, length - 1});
    }
  }
}

// A row that needs this has 25 million terms or more, so the kernel is called directly.
TEST_P(EveryBackend, ConvolvesAStridedColumnOfWideTerms) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's strided convolution";
  constexpr size_t radix = 509;
  constexpr size_t stride = 3;
  for (const uint32_t p : {65537U, 4294967291U}) {
    Terms terms = row_terms(random_batch(Field(p), TermType::u32, 1, radix * stride), 0);
    Terms column(radix);
    for (size_t n = 0; n < radix; ++n) column[n] = terms[1 + n * stride];
    column = reference::decompose(p, column);
    Terms expected = terms;
    for (size_t n = 0; n < radix; ++n) expected[1 + n * stride] = column[n];

    cpu::Scratch scratch;
    const auto tables = cpu::Convolution::make({p, Direction::decompose, TermType::u32}, radix);
    ASSERT_TRUE(tables->apply(&terms[1], &terms[1], stride, scratch));
    EXPECT_EQ(terms, expected) << "p = " << p;
  }
}

TEST_P(EveryBackend, CountsMemoryOnlyForStagesThatAreConvolved) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's convolution";
  EXPECT_EQ(cpu::stage_memory(2, 1 << 30), 0);
  EXPECT_EQ(cpu::stage_memory(1021, 1 << 30), 0);
  EXPECT_EQ(cpu::stage_memory(65537, 100), 0);
  EXPECT_EQ(cpu::stage_memory(1031, 1 << 30), cpu::Convolution::table_bytes(1031, 1031));
  // Bytes a term with one NTT prime and with two. The twiddles depend on the vector width.
  EXPECT_NEAR(cpu::stage_memory(65537, 1 << 16) / (1 << 16), 69, 4);
  EXPECT_NEAR(cpu::stage_memory(4294967291, 1 << 16) / (1 << 16), 122, 7);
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
