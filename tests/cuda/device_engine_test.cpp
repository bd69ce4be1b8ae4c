// <binomseq/cuda.hpp>, on a real GPU or on the emulator's.
#include "host/cuda/known_answers.hpp"
#include "tests/cuda/on_device.hpp"

namespace binomseq::test {
namespace {

TEST_F(OnDevice, GivesTheKnownAnswers) {
  EXPECT_EQ(gpu::try_known_answers().wrong, std::vector<std::string>());
}

TEST_F(OnDevice, GeneratesIntoRowsAtAnyAlignment) {
  for (const uint32_t p : {2, 3, 101, 257}) {
    const Field field(p);
    const std::vector<Combination> rows = {1, Combination(field, "C(n,2) - C(n,300)"), 0};
    const Batch expected =
        Engine({.backend = Backend::reference}).generate(field, rows, {.count = 5003, .start = 77});
    for (const TermType type : {native_types(field).front(), TermType::u32}) {
      for (const auto method :
           {GenerateMethod::lucas, GenerateMethod::tiled, GenerateMethod::horner}) {
        const View out = allocate(type, 3, 5003, 5, 2);
        DeviceEngine().generate(field, rows, out, {.start = 77, .method = method}, stream());
        EXPECT_EQ(mismatch(download(out), expected), "") << p;
      }
    }
  }
}

TEST_F(OnDevice, GeneratesFromKOnTheDevice) {
  const std::vector<uint64_t> ks = {0, 5, 1030, 70'000, uint64_t{1} << 40, UINT64_MAX};
  const View words = allocate(TermType::u32, 1, 2 * ks.size());
  copy_rows_between(ConstView(ks.data(), TermType::u32, 1, words.length()), words);
  const std::span on_device(static_cast<const uint64_t*>(words.data()), ks.size());
  // From the start -7, the largest p has digits that no table holds.
  for (const uint32_t p : {2, 3, 251, 1031, 65537, 2'000'003}) {
    const Field field(p);
    const std::vector<Combination> rows(ks.begin(), ks.end());
    for (const Index& start : {Index(1000), Index(-7)}) {
      const View out = allocate(native_types(field).front(), ks.size(), 300, 5, 2);
      DeviceEngine().generate_from_device(field, on_device, out, {.start = start}, stream());
      const Engine cpu({.backend = Backend::cpu});
      EXPECT_EQ(mismatch(download(out), cpu.generate(field, rows, {.count = 300, .start = start})),
                "")
          << p;
    }
  }
}

TEST_F(OnDevice, GeneratesOverSeveralBlocksAndTables) {
  const Field field(3);
  const View out = allocate(TermType::u8, 1, 600'001, 3);
  DeviceEngine().generate(field, 2188, out, {.start = -5}, stream());
  EXPECT_EQ(
      mismatch(download(out), Engine().generate(field, 2188, {.count = 600'001, .start = -5})), "");

  // More columns than one launch takes, so the sum is continued by a second.
  std::vector<Summand> summands;
  for (uint32_t k = 1; k <= 300; ++k) summands.push_back({k, k});
  const Field large(65537);
  const View sum = allocate(TermType::u32, 1, 4000);
  DeviceEngine().generate(large, Combination(summands), sum, {}, stream());
  EXPECT_EQ(
      mismatch(download(sum), Engine().generate(large, Combination(summands), {.count = 4000})),
      "");
}

TEST_F(OnDevice, GeneratesTilesWithAndWithoutTheirMultiples) {
  const Engine reference({.backend = Backend::reference});
  // Each row ends in a second block.
  for (const auto& [p, type] : {std::pair{2U, TermType::bit},
                                {251, TermType::u8},
                                {241, TermType::u16},
                                {239, TermType::u32},
                                {257, TermType::u16},
                                {4099, TermType::u32}}) {
    const Field field(p);
    const size_t count = terms_in(type, 140'000) + 3;
    const Combination sum({{p + 2, p - 1}, {1, 1}});
    const View out = allocate(type, 1, count, 3);
    DeviceEngine().generate(field, sum, out, {.start = -1003}, stream());
    EXPECT_EQ(
        mismatch(download(out), reference.generate(field, sum, {.count = count, .start = -1003})),
        "")
        << p;
  }
}

TEST_F(OnDevice, GeneratesManyKIntoRowsAtAnyAlignment) {
  const Engine reference({.backend = Backend::reference});
  for (const uint32_t p : {2U, 7U, 13U, 251U, 257U, 65537U, 4294967291U}) {
    const Field field(p);
    const std::vector<uint64_t> ks = {0, 1, 2, 9, 40, 345, uint64_t{p} + 1, uint64_t{p} * p};
    for (const TermType type : {native_types(field).front(), TermType::u32}) {
      // The longer rows take two blocks each.
      for (const size_t count : {size_t{5}, terms_in(type, 33'001)}) {
        const View out = allocate(type, ks.size(), count, 5, 1);
        DeviceEngine().generate(field, ks, out, {.start = 250}, stream());
        EXPECT_EQ(
            mismatch(download(out), reference.generate(field, ks, {.count = count, .start = 250})),
            "")
            << p;
      }
    }
  }
  EXPECT_THROW(
      DeviceEngine().generate(Field(3), std::vector<uint64_t>(2), allocate(TermType::u8, 3, 9)),
      InputError);
}

TEST_F(OnDevice, GivesTheBinomialsOfPairs) {
  const DeviceEngine engine;
  std::mt19937_64 random(8);
  constexpr size_t count = 300;
  const auto memory = gpu::allocate_on_device(3 * count * sizeof(uint64_t));
  const std::span words(reinterpret_cast<uint64_t*>(memory.get()), 3 * count);
  const std::span out(reinterpret_cast<uint32_t*>(&words[2 * count]), count);
  // The last two have sparse tables, with a short and a long stride.
  for (const uint32_t p : {2, 3, 251, 257, 65537, 1'048'583, 16'777'259}) {
    std::vector<uint64_t> pairs(2 * count);
    Terms expected(count);
    for (size_t i = 0; i < count; ++i) {
      const uint64_t n = pairs[i] = i == 0 ? UINT64_MAX : random() >> random() % 64;
      uint64_t& k = pairs[count + i] = i % 5 == 4 ? 1 : 0;
      for (uint64_t rest = n, place = 1; rest != 0; rest /= p, place *= p)
        k += random() % std::min<uint64_t>(rest % p + 1, 6000) * place;
      expected[i] = reference::binomial(p, n, k);
    }
    gpu::copy(words.data(), pairs.data(), 2 * count * sizeof(uint64_t), stream());
    engine.binomial(Field(p), words.first(count), words.subspan(count, count), out, stream());
    EXPECT_EQ(mismatch(download(ConstView(out.data(), 1, count)), expected), "") << p;
  }
  engine.binomial(Field(3), {}, {}, {}, stream());
  EXPECT_THROW(engine.binomial(Field(3), words.first(1), words.first(2), out.first(1)), InputError);
}

TEST_F(OnDevice, TransformsAndMeasuresRowsOfAnyLayout) {
  const DeviceEngine engine;
  DeviceStatus status;
  for (const auto& [p, length] :
       {std::pair<uint32_t, size_t>{2, 4}, {2, 1 << 16}, {3, 59'049}, {17, 289}}) {
    const Field field(p);
    for (const TermType type : {native_types(field).front(), TermType::u16}) {
      for (const size_t gap : {0, 3}) {
        const Batch batch = random_batch(field, type, 2, length);
        const View in = allocate(type, 2, length, 1, gap);
        const View out = allocate(type, 2, length, 6, gap);
        copy_rows_between(batch, in);
        engine.decompose(field, in, out, status, {}, stream());
        EXPECT_EQ(mismatch(download(out), expected_coefficients(field, batch)), "") << p;
        engine.compose(field, out, out, status, {}, stream());
        const auto results = gpu::allocate_on_device(2 * sizeof(uint64_t));
        engine.linear_complexity(field, out, reinterpret_cast<uint64_t*>(results.get()), status,
                                 stream());
        EXPECT_EQ(download(results, 2), Engine().linear_complexity(field, batch));
        engine.weight(field, out, reinterpret_cast<uint64_t*>(results.get()), status, stream());
        EXPECT_EQ(download(results, 2), Engine().weight(field, batch));
        EXPECT_EQ(engine.histogram(field, out, stream()), Engine().histogram(field, batch));
      }
    }
  }
  EXPECT_TRUE(status.ok());
}

TEST_F(OnDevice, TransformsBetweenAnyTwoAlignments) {
  const DeviceEngine engine;
  DeviceStatus status;
  for (const auto& [p, length] : {std::pair<uint32_t, size_t>{2, 64}, {3, 243}, {257, 257}}) {
    const Field field(p);
    const Batch batch = random_batch(field, native_types(field).front(), 3, length);
    const Batch expected = expected_coefficients(field, batch);
    for (size_t skew = 0; skew < 16; ++skew) {
      const View in = allocate(batch.type(), 3, length, skew * 3 % 16 / 2);
      const View out = allocate(batch.type(), 3, length, skew);
      copy_rows_between(batch, in);
      engine.decompose(field, in, out, status, {}, stream());
      EXPECT_EQ(mismatch(download(out), expected), "") << p << ", " << skew;
    }
  }
  EXPECT_TRUE(status.ok());
}

TEST_F(OnDevice, ReportsATermOutOfRangeInATileBetweenOthers) {
  for (const auto& [p, length] : {std::pair<uint32_t, size_t>{3, 27}, {131, 131}, {257, 257}}) {
    const Field field(p);
    Batch batch(field.term_type(), 60'000 / bytes_of(field.term_type(), length), length);
    batch.view().set(batch.rows() / 2, 5, p);
    const View rows = allocate(batch.type(), batch.rows(), length);
    gpu::copy(rows.data(), batch.view().data(), batch.rows() * rows.row_bytes(), stream());
    DeviceStatus status;
    DeviceEngine().decompose(field, rows, rows, status, {}, stream());
    gpu::wait_for(stream());
    EXPECT_FALSE(status.ok()) << p;
  }
}

TEST_F(OnDevice, ReportsATermOutOfRangeThroughTheStatus) {
  const Field field(3);
  const View rows = allocate(TermType::u32, 1, 3);
  const Terms terms = {0, 256, 1};
  copy_rows_between(terms, rows);
  EXPECT_THROW(DeviceEngine().histogram(field, rows, stream()), InputError);
  DeviceStatus status;
  DeviceEngine().decompose(field, rows, rows, status, {}, stream());
  gpu::wait_for(stream());
  EXPECT_FALSE(status.ok());
  status.reset();
  EXPECT_TRUE(status.ok());
}

}  // namespace
}  // namespace binomseq::test
