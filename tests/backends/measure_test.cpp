#include <binomseq/complexity.hpp>

#include "kernels/cpu/tuning.hpp"
#include "tests/backends/machine.hpp"

namespace binomseq::test {
namespace {

/// Builds rows from coefficients that end where `ends` says, so the answers are known.
void expect_measures(const Engine& engine, const Field& field, TermType type, size_t length,
                     const std::vector<uint64_t>& ends) {
  SCOPED_TRACE("p = " + std::to_string(field.prime()) + ", N = " + std::to_string(length));
  Batch coefficients = random_batch(field, type, ends.size(), length);
  std::vector<uint64_t> weights;
  std::vector<int64_t> degrees;
  Histogram histogram;
  for (size_t row = 0; row < ends.size(); ++row) {
    zero_terms(row_of(coefficients.view(), row) + ends[row], length - ends[row]);
    if (ends[row] != 0) coefficients.view().set(row, ends[row] - 1, 1);
    weights.push_back(reference::weight(row_terms(coefficients, row)));
    degrees.push_back(reference::degree(field.prime(), row_terms(coefficients, row)));
    ++histogram[ends[row]];
  }
  const Batch sequences = expected_terms(field, coefficients);
  EXPECT_EQ(engine.linear_complexity(field, sequences), ends);
  EXPECT_EQ(engine.weight(field, sequences), weights);
  EXPECT_EQ(engine.degree(field, sequences), degrees);
  EXPECT_EQ(engine.histogram(field, sequences), histogram);
}

TEST_P(EveryBackend, FindsTheDegreeOfAFewSummands) {
  std::mt19937_64 random(7);
  for (const auto& [p, n] : {std::pair{2U, 8U},
                             {2, 128},
                             {2, 1 << 17},
                             {3, 27},
                             {3, 19'683},
                             {131, 17'161},
                             {257, 66'049}}) {
    for (const TermType type : native_types(Field(p))) {
      Batch coefficients(type, 8, n);
      std::vector<int64_t> degrees;
      for (size_t row = 0; row < coefficients.rows(); ++row) {
        for (size_t i = 0; i < row; ++i) coefficients.view().set(row, random() % n, p - 1);
        degrees.push_back(reference::degree(p, row_terms(coefficients, row)));
      }
      const Batch sequences = Engine({.backend = Backend::cpu}).compose(Field(p), coefficients);
      EXPECT_EQ(engine.degree(Field(p), sequences), degrees) << p << " " << n;
    }
  }
}

TEST_P(EveryBackend, FindsTheDegreeOfEachBinomialSequence) {
  for (const auto& [p, n] : {std::pair{2U, 512U}, {3, 243}, {5, 125}, {7, 343}, {11, 121}}) {
    std::vector<uint64_t> ks(n);
    std::vector<int64_t> degrees(n);
    for (size_t k = 1; k < n; ++k) {
      ks[k] = k;
      degrees[k] = degrees[k / p] + static_cast<int64_t>(k % p);
    }
    for (const TermType type : native_types(Field(p))) {
      Batch sequences(type, n, n);
      Engine({.backend = Backend::cpu}).generate(Field(p), ks, sequences);
      EXPECT_EQ(engine.degree(Field(p), sequences), degrees) << p;
    }
  }
}

TEST_P(EveryBackend, FindsTheDegreeOfEachFunctionOfThreeVariables) {
  for (const size_t n : {8, 64, 4096}) {  // the other variables play no part
    Batch coefficients(TermType::bit, 256, n);
    std::vector<int64_t> degrees(256, -1);
    for (size_t row = 0; row < 256; ++row) {
      for (size_t k = 0; k < 8; ++k) {
        if ((row >> k & 1) == 0) continue;
        coefficients.view().set(row, k, 1);
        degrees[row] = std::max<int64_t>(degrees[row], std::popcount(k));
      }
    }
    const Batch sequences = Engine({.backend = Backend::cpu}).compose(Field(2), coefficients);
    EXPECT_EQ(engine.degree(Field(2), sequences), degrees) << n;
  }
}

/// Random rows nearly always have the largest degree, so these have up to three summands.
void expect_measures_of_sparse_rows(const Engine& engine, uint32_t p, TermType type, size_t rows,
                                    size_t length) {
  SCOPED_TRACE("p = " + std::to_string(p) + ", N = " + std::to_string(length));
  std::mt19937_64 random(length);
  Batch coefficients(type, rows, length);
  std::vector<int64_t> degrees;
  std::vector<uint64_t> ends;
  for (size_t row = 0; row < rows; ++row) {
    int64_t degree = -1;
    uint64_t end = 0;
    for (size_t i = 0; i < (row + 1) % 4; ++i) {
      const uint64_t k = random() % length;
      coefficients.view().set(row, k, 1 + random() % (p - 1));
      int64_t sum = 0;
      for (uint64_t rest = k; rest != 0; rest /= p) sum += static_cast<int64_t>(rest % p);
      degree = std::max(degree, sum);
      end = std::max(end, k + 1);
    }
    degrees.push_back(degree);
    ends.push_back(end);
  }
  const Batch sequences = Engine({.backend = Backend::cpu}).compose(Field(p), coefficients);
  EXPECT_EQ(engine.degree(Field(p), sequences), degrees);
  EXPECT_EQ(engine.linear_complexity(Field(p), sequences), ends);
}

TEST_P(EveryBackend, MeasuresSparseRows) {
  for (const uint32_t p : {2, 3, 5, 7, 11, 131, 257, 1283}) {
    for (size_t n = p; n <= (p == 2 ? 1 << 17 : 120'000); n *= p) {
      for (const TermType type : native_types(Field(p)))
        expect_measures_of_sparse_rows(engine, p, type, 3 + 30'000 / (n + 50), n);
    }
  }
}

TEST_P(EveryBackend, MeasuresSparseRowsOfSeveralPasses) {
  for (size_t n = 1 << 13; n <= (on_gpu() ? 1 << 19 : 1 << 21); n *= 2)
    expect_measures_of_sparse_rows(engine, 2, TermType::bit, on_gpu() ? 3 : 11, n);
  expect_measures_of_sparse_rows(engine, 521, TermType::u16, 2, size_t{521} * 521);
}

TEST_P(EveryBackend, MeasuresRowsOfAnyComplexity) {
  std::mt19937_64 random(5);
  for (const uint32_t p : test_primes) {
    for (size_t n = 1; n <= (p == 2 ? 140'000 : 20'000); n *= p) {
      std::vector<uint64_t> ends = {n, n - 1, 0, 1, n / p, n - n / p, n};
      for (size_t i = 0; i < 10'000 / (n + 100); ++i) ends.push_back(random() % (n + 1));
      for (const TermType type : native_types(Field(p)))
        expect_measures(engine, Field(p), type, n, ends);
    }
  }
}

TEST_P(EveryBackend, MeasuresBatchesWithAFewLowComplexities) {
  for (const uint32_t p : {2, 3}) {
    for (size_t n = p == 2 ? 64 : 9; n <= (p == 2 ? 8192 : 243); n *= p) {
      std::vector<uint64_t> ends(p == 2 ? 75 : 300);
      for (size_t row = 0; row < ends.size(); ++row) ends[row] = n - row % (p == 2 ? 64 : 9);
      expect_measures(engine, Field(p), native_types(Field(p)).front(), n, ends);
      ends[0] = ends[ends.size() - 20] = n / p;
      ends[3] = 0;
      expect_measures(engine, Field(p), native_types(Field(p)).front(), n, ends);
    }
  }
}

TEST_P(EveryBackend, MeasuresBatchesWhoseFirstRowsMislead) {
  for (const auto& [p, n] : {std::pair{2U, 8U},
                             {2, 16},
                             {2, 32},
                             {2, 256},
                             {2, 1024},
                             {2, 2048},
                             {3, 27},
                             {3, 729},
                             {5, 125},
                             {7, 49},
                             {7, 343}}) {
    std::mt19937_64 random(n);
    for (const bool starts_high : {true, false}) {
      std::vector<uint64_t> ends(starts_high ? 4 * cpu::tuning::probed_rows : 77);
      for (size_t row = 0; row < ends.size(); ++row)
        ends[row] = (row < cpu::tuning::probed_rows) == starts_high ? n : random() % (n + 1);
      for (const TermType type : native_types(Field(p)))
        expect_measures(engine, Field(p), type, n, ends);
    }
  }
}

/// The sum of C(n,k) and a lower one is zero in most columns of its highest block, so the search
/// for that block finds it late. One row's step is on one thread up to 4 MiB, and shared after
/// that.
TEST_P(EveryBackend, FindsAHighestBlockThatBeginsWithZeros) {
  if (on_gpu())
    GTEST_SKIP() << "this is for the CPU's steps of Games and Chan, and slow to emulate";
  for (const auto& [p, length] : {std::pair{2U, 1U << 13},
                                  {2, 1 << 22},
                                  {2, 1 << 23},
                                  {3, 6561},
                                  {3, 4'782'969},
                                  {5, 15'625},
                                  {7, 5'764'801},
                                  {11, 161'051}}) {
    const Field field(p);
    const uint64_t block = length / power_at_most(p, std::max(p, 9U));
    for (const uint64_t k : {2 * block - 1, 3 * block - block / p}) {
      for (const TermType type : native_types(field)) {
        Batch row(type, 1, length);
        engine.generate(field, Combination({{k, 1}, {3, 1}}), row);
        EXPECT_EQ(engine.linear_complexity(field, row)[0], k + 1) << p << " " << length;
        if (type == TermType::bit) continue;
        row.view().set(0, length - 1, p);
        EXPECT_THROW(engine.linear_complexity(field, row), InputError);
      }
    }
  }
}

TEST_P(EveryBackend, MeasuresLongRows) {
  const size_t length = on_gpu() ? 177'147 : 1'594'323;
  expect_measures(engine, Field(3), TermType::u8, length, {length - 2, length / 2});
  expect_measures(engine, Field(257), TermType::u16, 66'049, {66'049, 300});
}

TEST_P(EveryBackend, MeasuresOneDigitOfALargePrime) {
  expect_measures(engine, Field(4099), TermType::u16, 4099, {4099, 4098, 4099, 0, 4099});
  Batch batch(TermType::u8, 3, 251);
  std::memset(batch.view().data(), 250, 3 * batch.length());
  EXPECT_THAT(engine.linear_complexity(Field(251), batch), testing::Each(1));
  batch.view().set(2, 250, 251);
  EXPECT_THROW(engine.linear_complexity(Field(251), batch), InputError);
}

TEST_P(EveryBackend, MeasuresWholePeriodsOfWideTerms) {
  if (on_gpu()) GTEST_SKIP() << "rows this long are slow to emulate";
  constexpr uint32_t p = 65537;
  const Field field(p);
  // The reference's transform is too slow here, so a row is a sum of a few basic sequences.
  const std::vector<std::vector<uint32_t>> rows = {{5, p - 1}, {0, 40'000, p - 2}, {},
                                                   {0},        {383, 32'768},      {p - 1}};
  Batch sequences(TermType::u32, rows.size(), p);
  std::vector<uint64_t> ends;
  std::vector<uint64_t> weights;
  for (size_t row = 0; row < rows.size(); ++row) {
    std::vector<Summand> summands;
    for (const uint32_t k : rows[row]) summands.push_back({.k = k, .coefficient = p - 1 - k / 2});
    const Terms terms = reference::generate(p, Combination(summands), 0, p);
    for (size_t n = 0; n < p; ++n) sequences.view().set(row, n, terms[n]);
    ends.push_back(rows[row].empty() ? 0 : rows[row].back() + 1);
    weights.push_back(rows[row].size());
  }
  EXPECT_EQ(engine.linear_complexity(field, sequences), ends);
  EXPECT_EQ(engine.weight(field, sequences), weights);
  // Most rows above have a last coefficient of zero, and most of these do not.
  Batch mostly_full(sequences.view().slice(0, 3));
  copy_rows(sequences.view().slice(5, 1), mostly_full.view().slice(2, 1));
  EXPECT_THAT(engine.linear_complexity(field, mostly_full), testing::ElementsAre(p, p - 1, p));

  sequences.view().set(4, p - 1, p);
  EXPECT_THROW(engine.linear_complexity(field, sequences), InputError);
  EXPECT_THROW(engine.weight(field, sequences), InputError);
}

TEST_P(EveryBackend, MeasuresReportATermOutOfRange) {
  for (const auto& [rows, length] : {std::pair{3, 9}, {3, 81}, {200, 81}, {3, 59'049}}) {
    Batch batch = random_batch(Field(3), TermType::u8, rows, length);
    batch.view().set(2, length - 2, 3);
    EXPECT_THROW(engine.linear_complexity(Field(3), batch), InputError);
    EXPECT_THROW(engine.weight(Field(3), batch), InputError);
    EXPECT_THROW(engine.degree(Field(3), batch), InputError);
    EXPECT_THROW(engine.histogram(Field(3), batch), InputError);
  }
}

TEST_P(EveryBackend, MeasuresReportAByteThatIsNoBit) {
  for (const auto& [rows, length] : {std::pair{41, 4}, {41, 8}, {3, 4096}}) {
    for (const auto& [row, n] : {std::pair{0, 0}, {rows / 2, 3}, {rows - 1, length - 1}}) {
      Batch batch = random_batch(Field(2), TermType::u8, rows, length);
      batch.view().set(row, n, 2);
      EXPECT_THROW(engine.degree(Field(2), batch), InputError) << length << " " << row;
      EXPECT_THROW(engine.linear_complexity(Field(2), batch), InputError) << length << " " << row;
    }
  }
}

TEST_P(EveryBackend, CountsMoreRowsThanThereAreComplexities) {
  for (const auto& [rows, length] : {std::pair{9000, 8}, {600, 512}}) {
    std::vector<uint64_t> ends(rows);
    for (int row = 0; row < rows; ++row) ends[row] = row * row % (length + 1);
    expect_measures(engine, Field(2), TermType::bit, length, ends);
  }
}

TEST_P(EveryBackend, MeasuresAnEmptyBatch) {
  EXPECT_TRUE(engine.linear_complexity(Field(3), Batch()).empty());
  EXPECT_TRUE(engine.histogram(Field(3), Batch()).empty());
}

/// Rows near a low complexity, so that every degree is chosen at some step.
Batch spoilt_rows(const Field& field, size_t rows, size_t length, size_t errors) {
  std::mt19937_64 random(length);
  Batch batch = random_batch(field, TermType::u8, rows, length);
  for (size_t row = 0; row < rows; ++row) {
    const size_t end = random() % (length + 1);
    zero_terms(row_of(batch.view(), row) + end, length - end);
  }
  batch = Engine().compose(field, batch);
  for (size_t i = 0; i < rows * errors; ++i)
    batch.view().set(random() % rows, random() % length, random() % field.prime());
  return batch;
}

TEST_P(EveryBackend, FindsKErrorComplexitiesAsTheScalarSearchDoes) {
  if (on_gpu()) return;
  const Engine scalar({.backend = Backend::reference});
  for (const uint32_t p : {2, 3}) {
    for (size_t length = 1; length < 9000; length *= p) {
      for (const size_t errors : {0, 3, 254}) {
        const Field field(p);
        const Batch rows = spoilt_rows(field, length < 300 ? 150 : 9, length, errors);
        EXPECT_EQ(k_error_complexity(engine, field, rows, errors),
                  k_error_complexity(scalar, field, rows, errors))
            << length << " terms, " << errors << " errors";
      }
    }
  }
}

}  // namespace
}  // namespace binomseq::test
