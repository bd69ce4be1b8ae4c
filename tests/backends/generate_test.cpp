#include <algorithm>
#include <array>

#include "host/core/numbers/digits.hpp"
#include "kernels/cpu/tuning.hpp"
#include "tests/backends/machine.hpp"

namespace binomseq::test {
namespace {

constexpr std::array methods = {GenerateMethod::lucas, GenerateMethod::tiled,
                                GenerateMethod::horner};

Batch expected_rows(const Field& field, std::span<const Combination> rows, const Index& start,
                    size_t count) {
  Batch out(field.term_type(), rows.size(), count);
  for (size_t row = 0; row < rows.size(); ++row) {
    const Terms terms = reference::generate(field.prime(), rows[row], start, count);
    copy_rows(terms, out.view().slice(row, 1));
  }
  return out;
}

/// The number with these base-p digits, the highest first.
Index from_digits(uint32_t p, const std::vector<uint64_t>& digits) {
  std::string text = "0";
  for (size_t i = 0; i < digits.size(); ++i) {
    text += "+" + std::to_string(digits[i] % p) + "*" + std::to_string(p) + "^" +
            std::to_string(digits.size() - 1 - i);
  }
  return Index(text);
}

/// Rows with small digits, so that many terms are not zero even far out.
std::vector<Combination> sample_rows(uint32_t p) {
  return {0,
          1,
          5,
          from_digits(p, {1, 0, 2}),
          from_digits(p, {1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 3}),
          Combination(),
          Combination({{1, p - 1}, {from_digits(p, {1, 1}), 1}, {4, p / 2}})};
}

void expect_generates(const Engine& engine, const Field& field, std::span<const Combination> rows,
                      const Index& start, size_t count) {
  const Batch expected = expected_rows(field, rows, start, count);
  for (const TermType type : native_types(field)) {
    for (const GenerateMethod method : methods) {
      Batch out = random_batch(field, type, rows.size(), count);
      engine.generate(field, rows, out, {.start = start, .method = method});
      EXPECT_EQ(mismatch(out, expected), "")
          << "p " << field.prime() << " start " << start.to_string() << " method " << int(method);
    }
  }
}

TEST_P(EveryBackend, GeneratesByEveryMethodFromAnyStart) {
  for (const uint32_t p : test_primes) {
    // The second start carries through all digits in mid-window.
    for (const Index& start : {Index(0), Index(-77), Index(std::to_string(p) + "^70-3")}) {
      for (const size_t count : {1, 15, 131, 1201}) {
        expect_generates(engine, Field(p), sample_rows(p), start, count);
      }
    }
  }
}

TEST_P(EveryBackend, GeneratesAcrossManyTiles) {
  for (const uint32_t p : {2, 3, 7, 67, 251, 257, 4099, 65537}) {
    const std::vector<Combination> rows = {from_digits(p, {1, 0, 1}),
                                           Combination({{2, 1}, {p, p - 1}})};
    expect_generates(engine, Field(p), rows, Index("10^30+5"), p == 2 ? 300'003 : 70'001);
  }
}

TEST_P(EveryBackend, GeneratesAtEveryBitOffset) {
  const Field field(2);
  for (int start = -9; start <= 9; ++start) {
    expect_generates(engine, field, std::vector<Combination>{0, 6, 64, 257}, start, 1020 + start);
  }
}

TEST_P(EveryBackend, GeneratesForIndicesOfManyDigits) {
  for (const uint32_t p : {2, 5, 251, 65537}) {
    std::vector<uint64_t> k(90, 1);
    std::vector<uint64_t> n(95, p - 1);
    n[40] = 3;
    n.back() = n[93] = 0;
    const std::vector<Combination> rows = {from_digits(p, k)};
    expect_generates(engine, Field(p), rows, from_digits(p, n) + Index(p), 700);
    EXPECT_NE(engine.binomial(Field(p), from_digits(p, n) + Index(p) + 1, from_digits(p, k)), 0);
  }
}

TEST_P(EveryBackend, GeneratesIntoWideUnalignedRowsAndLeavesTheGaps) {
  for (const uint32_t p : {2, 3, 251, 257}) {
    const Field field(p);
    const auto rows = sample_rows(p);
    std::vector<uint32_t> memory(rows.size() * 1003 + 1, 0xABCD);
    const View out(memory.data() + 1, rows.size(), 1000, 1003);
    engine.generate(field, rows, out, {.start = 5});
    EXPECT_EQ(mismatch(out, expected_rows(field, rows, 5, 1000)), "");
    EXPECT_EQ(std::ranges::count(memory, 0xABCD), 3 * rows.size() + 1);
  }
}

void expect_many_k(const Engine& engine, uint32_t p, const std::vector<uint64_t>& ks,
                   const Index& start, size_t count) {
  const Field field(p);
  const Batch expected =
      expected_rows(field, std::vector<Combination>(ks.begin(), ks.end()), start, count);
  for (const TermType type : native_types(field)) {
    Batch out = random_batch(field, type, ks.size(), count);
    engine.generate(field, ks, out, {.start = start});
    EXPECT_EQ(mismatch(out, expected), "") << "p " << p << ", start " << start.to_string();
  }
}

TEST_P(EveryBackend, GeneratesManyKOnAnyWindow) {
  std::mt19937_64 random(3);
  for (const uint32_t p : {2U, 3U, 13U, 17U, 37U, 251U, 257U, 65521U, 65537U, 4294967291U}) {
    for (const Index& start :
         {Index(0), Index(5), Index(-77), Index(std::to_string(p) + "^70-300")}) {
      for (const size_t count : {1, 27, 128, 243, 700}) {
        // Small digits in every place, so that few rows are zero; then k of all 64 bits.
        std::vector<uint64_t> ks;
        for (uint64_t i = 0; i < 12; ++i) ks.push_back(random() % (count + 80) + i % 3 * p);
        expect_many_k(engine, p, ks, start, count);
        if (p > 300) continue;
        ks.insert(ks.end(), {UINT64_MAX, power_at_most(p, UINT64_MAX), random(), 0});
        expect_many_k(engine, p, ks, start, count);
      }
    }
  }
}

TEST_P(EveryBackend, GeneratesManyKOnBothSidesOfEachThreshold) {
  using namespace cpu::tuning;
  const auto first_ks = [](size_t rows) {
    std::vector<uint64_t> ks(rows);
    for (size_t i = 0; i < rows; ++i) ks[i] = 3 * i;
    return ks;
  };
  for (const uint32_t p : {2, 7, 257, 65537}) {
    for (const size_t rows : {fewest_shared_rows - 1, fewest_shared_rows, size_t{513}})
      expect_many_k(engine, p, first_ks(rows), 3, 40);
  }
  for (const size_t count : {2 * row_buffer_bytes, 2 * row_buffer_bytes + 1})
    expect_many_k(engine, 5, first_ks(9), 1, count);
  expect_many_k(engine, 2, first_ks(8), 3, 16 * row_buffer_bytes + 9);
  expect_many_k(engine, 257, first_ks(8), 66'000, row_buffer_bytes + 1);
  // Digits that lie just within the tables' reach, and just past it.
  for (const uint64_t last : {8 * (entries_per_row + 10) - 1, 8 * (entries_per_row + 10)})
    expect_many_k(engine, 1'000'003, {0, 1, 2, 3, 4, 5, 6, last}, 20'000, 10);
}

TEST_P(EveryBackend, GeneratesLargeBatchesInSeveralTasks) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's streaming stores, and slow to emulate";
  for (const auto& [p, count] : {std::pair{3U, size_t{1001}},
                                 {65537, 333},
                                 {3, cpu::tuning::longest_shared_row_bytes + 1}}) {
    const Field field(p);
    std::vector<uint64_t> ks(cpu::tuning::streaming_bytes / bytes_of(field.term_type(), count) + 1);
    for (size_t i = 0; i < ks.size(); ++i) ks[i] = i % 7;
    const Batch out = engine.generate(field, ks, {.count = count});
    const Batch expected =
        expected_rows(field, std::vector<Combination>{0, 1, 2, 3, 4, 5, 6}, 0, count);
    for (size_t row = 0; row < ks.size(); ++row)
      ASSERT_TRUE(out.view().slice(row, 1) == expected.view().slice(row % 7, 1)) << row;
  }
}

TEST_P(EveryBackend, GeneratesManyKIntoWideRowsWithGaps) {
  const std::vector<uint64_t> ks = {0, 1, 2, 3, 5, 8, 13, 21, 300};
  for (const uint32_t p : {2, 3, 257}) {
    std::vector<uint32_t> memory(ks.size() * 1003 + 1, 0xABCD);
    const View out(memory.data() + 1, ks.size(), 1000, 1003);
    engine.generate(Field(p), ks, out);
    EXPECT_EQ(mismatch(out, expected_rows(Field(p), std::vector<Combination>(ks.begin(), ks.end()),
                                          0, 1000)),
              "");
    EXPECT_EQ(std::ranges::count(memory, 0xABCD), 3 * ks.size() + 1);
  }
  std::vector<uint8_t> bytes(2 * ks.size(), 0xFF);
  engine.generate(Field(2), ks, View(bytes.data(), TermType::bit, ks.size(), 11));
  EXPECT_EQ(bytes[1], 0xE0);
}

TEST_P(EveryBackend, GeneratesOneKOfALargePrimeInBlocksOfAnyLength) {
  constexpr size_t block = cpu::tuning::running_product_terms;
  for (const uint32_t p : {1'000'003U, 4'294'967'291U}) {
    for (const size_t count : {size_t{64}, size_t{129}, size_t{257}, block, block + 2,
                               cpu::tuning::single_use_window + 300}) {
      for (const Index& start : {Index(0), Index(p - 200)}) {
        const std::vector<Combination> row = {uint64_t{5000}};
        EXPECT_EQ(mismatch(engine.generate(Field(p), row, {.count = count, .start = start}),
                           expected_rows(Field(p), row, start, count)),
                  "");
      }
    }
  }
}

TEST_P(EveryBackend, GeneratesLongSums) {
  std::mt19937_64 random(4);
  const size_t many = on_gpu() ? 12 : 150;
  for (const auto& [p, below] :
       {std::pair{2U, 7U}, {2, 5000}, {3, 81}, {5, 20'000}, {251, 3000}, {65537, 900}}) {
    for (const size_t summands :
         {cpu::tuning::fewest_composed_summands - 1, cpu::tuning::fewest_composed_summands, many}) {
      std::vector<Summand> sum;
      while (sum.size() < summands)
        sum.push_back({random() % below, static_cast<uint32_t>(random() % p)});
      std::vector<Combination> rows = {Combination(sum), 5};
      sum.back().k = from_digits(p, {1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1});
      rows.emplace_back(sum);
      for (const auto& [start, count] : {std::pair{Index(0), 701}, {Index(-333), 1003}}) {
        const Batch expected = expected_rows(Field(p), rows, start, count);
        for (const TermType type : {native_types(Field(p)).front(), TermType::u32}) {
          Batch out = random_batch(Field(p), type, rows.size(), count);
          engine.generate(Field(p), rows, out, {.start = start});
          EXPECT_EQ(mismatch(out, expected), "") << "p " << p << ", " << summands << " summands";
        }
      }
    }
  }
}

TEST_P(EveryBackend, GeneratesSumsOverManyPeriodsAndOverPartOfAVastOne) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's composed sums, and slow to emulate";
  for (const auto& [p, far, count] :
       {std::tuple{2U, "9", 3'000'001}, {3, "200", 3'000'000}, {3, "3^15", 20'000'000}}) {
    const Field field(p);
    std::string formula = std::string("C(n,") + far + ")";
    for (int k = 0; k < 40; ++k) formula += "+C(n," + std::to_string(k * k) + ")";
    const Combination sum(field, formula);
    Batch out(native_types(field).front(), 1, count);
    engine.generate(field, sum, out, {.start = 5});
    for (const int first : {0, count / 16 * 8, (count - 200) / 8 * 8})
      EXPECT_EQ(row_terms(columns_of(out.view(), first, 200), 0),
                reference::generate(p, sum, first + 5, 200))
          << far;
  }
}

TEST_P(EveryBackend, GivesTheBinomialsOfPairs) {
  std::mt19937_64 random(6);
  for (const uint32_t p : {2U, 3U, 31U, 37U, 251U, 257U, 65537U, 4294967291U}) {
    // One pair needs no table of factorials, and many get one.
    for (const size_t count : {0, 1, 511, 512, 1300}) {
      std::vector<uint64_t> n(count);
      std::vector<uint64_t> k(count);
      std::vector<uint32_t> expected(count);
      for (size_t i = 0; i < count; ++i) {
        n[i] = i == 7 ? UINT64_MAX : random() >> random() % 64;
        if (p > 65537 && count > 1000) n[i] %= 1 << 20;
        for (uint64_t rest = n[i], place = 1; rest != 0; rest /= p, place *= p)
          k[i] += random() % std::min<uint64_t>(rest % p + 1, 300) * place;
        if (i % 3 == 2) k[i] += 1 + random() % 3;
        expected[i] = reference::binomial(p, n[i], k[i]);
      }
      EXPECT_EQ(engine.binomial(Field(p), n, k), expected)
          << "p " << p << ", " << count << " pairs";
    }
  }
  const std::vector<uint64_t> one = {1};
  EXPECT_THROW(engine.binomial(Field(3), one, std::vector<uint64_t>(2)), InputError);
}

TEST_P(EveryBackend, GivesPairsOfLargeDigitsOnBothSidesOfTheLongestDenseTable) {
  for (const uint32_t p : {16'777'213, 16'777'259}) {
    std::vector<uint64_t> n;
    std::vector<uint64_t> k;
    for (uint64_t i = 0; i < 80; ++i) {
      n.push_back(p - 1 - 4099 * i - p / 3);
      k.push_back(i == 0 ? 4096 : p / 3 + i);
    }
    const std::vector<uint32_t> values = engine.binomial(Field(p), n, k);
    for (const size_t i : {0, 79}) EXPECT_EQ(values[i], reference::binomial(p, n[i], k[i])) << p;
  }
}

TEST_P(EveryBackend, WritesSpareBitsAsZeros) {
  for (const GenerateMethod method : methods) {
    std::vector<uint8_t> bytes(200, 0xFF);
    engine.generate(Field(2), 0, View(bytes.data(), TermType::bit, 1, 1587), {.method = method});
    EXPECT_EQ(bytes[198], 0xE0);
    EXPECT_EQ(bytes[199], 0xFF);
  }
}

TEST_P(EveryBackend, GeneratesNothing) {
  EXPECT_EQ(engine.generate(Field(3), std::vector<Combination>{}).rows(), 0);
  EXPECT_EQ(engine.generate(Field(3), 4, {.count = 0}).length(), 0);
}

TEST_P(EveryBackend, CopiesShortRowsOfFewValuesOfK) {
  if (on_gpu()) return;
  for (const auto& [p, length] : {std::pair{2U, 9U}, {3, 17}, {7, 64}, {257, 20}}) {
    std::vector<uint64_t> ks(5000);
    for (size_t row = 0; row < ks.size(); ++row) ks[row] = row == 4500 ? 256 : row * row % 251;
    const Field field(p);
    const GenerateOptions options{.count = length, .start = 250};
    EXPECT_EQ(mismatch(engine.generate(field, ks, options),
                       Engine({.backend = Backend::reference}).generate(field, ks, options)),
              "")
        << p;
  }
}

}  // namespace
}  // namespace binomseq::test
