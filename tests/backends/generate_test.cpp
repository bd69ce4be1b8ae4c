#include <algorithm>
#include <array>

#include "host/core/digits.hpp"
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

}  // namespace
}  // namespace binomseq::test
