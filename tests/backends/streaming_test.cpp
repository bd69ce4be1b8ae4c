// The CPU streams only outputs of many megabytes, so its kernels are called directly to try many
// sizes of task. A group is a multiple of 16 rows at every vector width.
#include <cstring>

#include "kernels/cpu/generate/scale.hpp"
#include "kernels/cpu/measure/packed_degree.hpp"
#include "kernels/cpu/measure/short_row_complexity.hpp"
#include "kernels/cpu/transform/staged.hpp"
#include "kernels/cpu/tuning.hpp"
#include "tests/backends/machine.hpp"

namespace binomseq::test {
namespace {

/// Whether the first rows come out right at `skew` bytes into a cache line, and nothing else does.
bool streams_rows(const Field& field, ConstView in, ConstView expected, size_t rows, size_t skew) {
  const size_t bytes = rows * in.row_bytes();
  Batch memory(TermType::u8, 1, skew + bytes + 64);
  auto* out = static_cast<uint8_t*>(memory.view().data()) + skew;
  cpu::Scratch scratch;
  const auto is_zero = [](uint8_t byte) { return byte == 0; };
  return cpu::transform_blocks({field.prime(), Direction::decompose, in.type()},
                               {in.data(), out, rows * in.length(), in.length(), true}, scratch) &&
         std::memcmp(out, expected.data(), bytes) == 0 && std::all_of(out - skew, out, is_zero) &&
         std::all_of(out + bytes, out + bytes + 64, is_zero);
}

TEST_P(EveryBackend, StreamsATaskWhoseLastGroupIsOneShortRow) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's streaming stores";
  for (const auto& [p, length] : {std::pair{3, 9}, {5, 5}, {7, 49}, {257, 3}}) {
    const Field field(p);
    const TermType type = field.term_type();
    const Batch in = random_batch(field, type, 100'000 / bytes_of(type, length), length);
    const Batch expected = expected_coefficients(field, in);
    for (size_t rows = 1; rows <= in.rows(); rows += 16) {
      for (const size_t skew : {0, 16, 62}) {
        ASSERT_TRUE(streams_rows(field, in, expected, rows, skew))
            << "p = " << p << ", " << rows << " rows, skew " << skew;
      }
    }
  }
}

TEST_P(EveryBackend, StreamsTheComplexitiesOfAnyNumberOfWordsToAnyPlace) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's streaming stores";
  constexpr size_t most = 90;
  constexpr uint64_t untouched = 99;
  const Field field(2);
  Batch coefficients(TermType::bit, most, 64);
  std::vector<uint64_t> ends(most);
  for (size_t row = 0; row < most; ++row) {
    ends[row] = 7 * row % 65;
    if (ends[row] != 0) coefficients.view().set(row, ends[row] - 1, 1);
  }
  const Batch in = expected_terms(field, coefficients);
  for (size_t rows = 8; rows <= most; ++rows) {
    for (size_t skew = 0; skew < 8; ++skew) {
      std::vector<uint64_t> out(most + 16, untouched);
      std::vector<uint64_t> expected = out;
      std::copy_n(ends.data(), rows, expected.data() + skew);
      const cpu::ShortRowResults found = cpu::whole_lane_complexities(
          {2, TermType::bit, in.view().data(), rows, 8, true}, out.data() + skew);
      ASSERT_TRUE(found.zeros_are_final);
      ASSERT_EQ(out, expected) << rows << " rows, skew " << skew;
    }
  }
}

TEST_P(EveryBackend, StreamsPackedDegreesToAnyPlace) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's streaming stores";
  constexpr size_t rows = 517;  // the widest vectors take 512 rows of a byte at once
  constexpr int64_t untouched = 99;
  cpu::Scratch scratch;
  for (size_t bytes = 1; bytes <= 1024; bytes *= 2) {
    Batch coefficients(TermType::bit, rows, 8 * bytes);
    std::vector<int64_t> degrees;
    for (size_t row = 0; row < rows; ++row) {
      const size_t k = 61 * row % coefficients.length();
      coefficients.view().set(row, k, 1);
      degrees.push_back(std::popcount(k));
    }
    const Batch in = engine.compose(Field(2), coefficients);
    for (size_t skew = 0; skew < 8; ++skew) {
      std::vector<int64_t> out(rows + 16, untouched);
      std::vector<int64_t> expected = out;
      const size_t done = cpu::find_packed_degrees({in.view().data(), rows, bytes, true},
                                                   out.data() + skew, scratch);
      ASSERT_GE(done, 512);
      std::copy_n(degrees.data(), done, expected.data() + skew);
      ASSERT_EQ(out, expected) << bytes << " bytes, skew " << skew;
    }
  }
}

TEST_P(EveryBackend, StreamsShortTilesToAnyPlace) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's streaming stores";
  const std::vector<uint32_t> factors = {1, 0, 2, 40, 7, 52};
  for (const auto& [p, period] :
       {std::pair{53U, 64U}, {53, 97}, {367, 367}, {65537, 16}, {65537, 101}}) {
    const TermType type = Field(p).term_type();
    Batch tile = random_batch(Field(p), type, 1, period + 64);
    for (size_t n = 0; n < 64; ++n) tile.view().set(0, period + n, tile(0, n));
    for (size_t from = 0; from < period; from += 13) {
      for (const size_t count : {size_t{3}, 5 * size_t{period}, 6 * period - from}) {
        const size_t skew = from % 19;
        Batch out(type, 1, skew + count + 64);
        Batch expected = out;
        for (size_t n = 0; n < count; ++n)
          expected.view().set(0, skew + n,
                              factors[(from + n) / period] * tile(0, (from + n) % period) % p);
        cpu::stream_tiles(Modulus(p),
                          {type, tile.view().data(), period, factors.data(), from, count},
                          (row_of(out.view()) + skew).element());
        cpu::finish_streaming();
        ASSERT_EQ(mismatch(out, expected), "") << "p " << p << ", from " << from;
      }
    }
  }
}

TEST_P(EveryBackend, StreamsOneLongRowOnBothSidesOfAShortTile) {
  if (on_gpu()) GTEST_SKIP() << "this is for the CPU's streaming stores";
  for (const uint32_t p : {53, 367, 32'749, 32'771}) {
    const Field field(p);
    const size_t count = terms_in(field.term_type(), cpu::tuning::streaming_bytes) + 1;
    const Batch out = engine.generate(field, p + 1, {.count = count, .start = 1000});
    for (size_t first = 0; first + 50 <= count; first += (count - 50) / 37)
      ASSERT_EQ(row_terms(columns_of(out.view(), first, 50), 0),
                reference::generate(p, p + 1, first + 1000, 50))
          << p;
  }
}

}  // namespace
}  // namespace binomseq::test
