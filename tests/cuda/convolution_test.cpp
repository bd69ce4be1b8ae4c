// The GPU's convolutions at their own limits: each size of transform, each number of NTT primes,
// segments, and groups of lines. On a real GPU or on the emulator's.
#include <gtest/gtest.h>

#include "host/cuda/launches/enqueue.hpp"
#include "host/cuda/tables/convolution_tables.hpp"
#include "host/reference/definitions.hpp"
#include "kernels/cpu/generate/factorials.hpp"
#include "tests/support/device.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

class GpuConvolution : public GpuTest {
 protected:
  /// Transforms unbroken terms, and returns whether all were in range.
  bool run(const Stages& stages, const Shape& shape, View terms, bool in_place) const {
    const size_t bytes = bytes_of(stages.type, shape.terms());
    const gpu::Stream stream = gpu::make_stream();
    const gpu::DeviceMemory memory = gpu::allocate_on_device(2 * bytes);
    const auto bad = gpu::make_flag();
    uint8_t* out = memory.get() + (in_place ? 0 : bytes);
    gpu::copy(memory.get(), terms.data(), bytes, stream.get());
    gpu::enqueue_transform({stages, false, shape, memory.get(), out}, {stream.get(), bad.get()},
                           limits);
    gpu::copy(terms.data(), out, bytes, stream.get());
    gpu::wait_for(stream.get());
    return *bad == 0;
  }

  /// Compares the first and the last line, at their ends and at places all along.
  void expect_stage(uint32_t p, Direction direction, const Shape& shape, ConstView in) const {
    SCOPED_TRACE("p = " + std::to_string(p) + ", radix " + std::to_string(shape.span));
    const bool composes = direction == Direction::compose;
    Batch out(in);
    ASSERT_TRUE(run({p, direction, in.type()}, shape, out, composes));
    for (const auto& [row, column] : {std::pair{0UL, 0UL}, {shape.rows - 1, shape.inner - 1}}) {
      const auto at = [&, column = column](uint64_t n) { return n * shape.inner + column; };
      const reference::Reader read = [&, row = row](uint64_t n) { return in(row, at(n)); };
      std::vector<uint64_t> places = {shape.span / 2, shape.span - 1};
      for (uint64_t k = 0; k < shape.span; k = 3 * k + 1) places.push_back(k);
      for (const uint64_t k : places) {
        ASSERT_EQ(out.view()(row, at(k)),
                  (composes ? reference::term : reference::coefficient)(p, read, k))
            << "position " << k;
      }
      if (shape.rows * shape.inner == 1) break;
    }
  }

  /// Composes in place, and decomposes apart.
  void expect_random(uint32_t p, const Shape& shape) const {
    const Field field(p);
    const Batch in = random_batch(field, field.term_type(), shape.rows, shape.length());
    for (const Direction direction : {Direction::decompose, Direction::compose})
      expect_stage(p, direction, shape, in);
  }

  /// Two rows n! (+-p / 2), whose last sums are as large as they can be, and as small.
  void expect_extreme_sums(uint32_t p, uint32_t radix) const {
    const Modulus modulus(p);
    const cpu::StageFactorials tables(modulus, radix, Direction::decompose);
    Batch in(Field(p).term_type(), 2, radix);
    for (size_t n = 0; n < radix; ++n) {
      const uint32_t term = modulus.multiply(tables.factorial[n], p / 2);
      const size_t row = tables.weight[radix - 1 - n] <= p / 2 ? 0 : 1;
      in.view().set(row, n, term);
      in.view().set(1 - row, n, modulus.negate(term));
    }
    expect_stage(p, Direction::decompose, {2, radix}, in);
  }

  gpu::Limits limits{.block_shared = 0, .multiprocessor_shared = 0, .least_convolved_radix = 1};
};

TEST_F(GpuConvolution, TakesEachSizeOfTransform) {
  for (const uint32_t p : {65'521U, 4'294'967'291U}) {
    for (const uint64_t radix : {1, 64, 65, 320, 321, 1056, 1057, 2048, 5120, 5121, 20'000})
      expect_random(p, {2, radix});
  }
  expect_random(gpu::ntt::primes[0], {1, 700});
}

TEST_F(GpuConvolution, TakesSeveralRoundsInGlobalMemory) {
  const Field field(131'071);
  expect_stage(field.prime(), Direction::decompose, {1, 82'000},
               random_batch(field, TermType::u32, 1, 82'000));
}

TEST_F(GpuConvolution, TakesColumns) {
  for (const uint32_t p : {1031U, 65'521U, 998'244'353U}) {
    for (const uint64_t radix : {3, 1031, 6000}) {
      if (radix <= p) expect_random(p, {2, radix, 3});
    }
  }
}

TEST_F(GpuConvolution, IsExactOnBothSidesOfTheSwitchToAnotherPrime) {
  for (const auto& [p, count] : {std::pair{1451U, 1U}, {2053U, 1U}, {30'000'001U, 2U}}) {
    const Stages stages{p, Direction::decompose, Field(p).term_type()};
    uint32_t last = gpu::ntt::most_direct_terms + 1;
    ASSERT_EQ(gpu::ntt::StageTables(stages, last).prime_count, count);
    while (gpu::ntt::StageTables(stages, last + 1).prime_count == count) ++last;
    // At the third radix, the fewer primes would really be too few.
    for (const uint32_t radix : {last, last + 1, last * 4 / 3}) expect_extreme_sums(p, radix);
  }
}

TEST_F(GpuConvolution, CutsALongRadixIntoSegments) {
  limits.ntt_levels = gpu::ntt::tile_levels + 1;
  expect_random(65'521, {1, 17'000, 2});
  expect_random(4'294'967'291, {1, 16'384});
}

TEST_F(GpuConvolution, TakesLinesInGroups) {
  limits.ntt_launch_points = 4096;
  limits.ntt_work_points = 4 << 14;
  expect_random(1031, {1, 1031, 5});
  expect_random(1031, {130, 64});
  expect_random(65'521, {3, 5121});
}

TEST_F(GpuConvolution, ReportsATermOutOfRange) {
  for (const uint32_t p : {65'521U, 65'537U}) {
    for (const uint64_t radix : {9, 700, 1031, 6000}) {
      for (const uint64_t n : {uint64_t{0}, radix - 1}) {
        Batch batch(Field(p).term_type(), 2, radix);
        batch.view().set(1, n, p);
        EXPECT_FALSE(run({p, Direction::decompose, batch.type()}, {2, radix}, batch, true));
      }
    }
  }
}

}  // namespace
}  // namespace binomseq::test
