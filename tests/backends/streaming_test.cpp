// The CPU streams only outputs of many megabytes, so its kernels are called directly to try many
// sizes of task. A group is a multiple of 16 rows at every vector width.
#include <cstring>

#include "kernels/cpu/measure/short_row_complexity.hpp"
#include "kernels/cpu/transform/staged.hpp"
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
      const cpu::ShortRowResults found = cpu::short_row_complexities(
          {2, TermType::bit, in.view().data(), rows, 8, true}, out.data() + skew);
      ASSERT_TRUE(found.zeros_are_final);
      ASSERT_EQ(out, expected) << rows << " rows, skew " << skew;
    }
  }
}

}  // namespace
}  // namespace binomseq::test
