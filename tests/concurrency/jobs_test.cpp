// Whatever threads share: an engine's tables, and a job's buffers, verifier and output. The
// `races` preset runs this under ThreadSanitizer.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <thread>

#include "host/jobs/analysis.hpp"
#include "host/jobs/generation.hpp"
#include "host/jobs/transform.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

TEST(Concurrency, CallersShareAnEnginesTables) {
  const Engine engine({.backend = Backend::cpu});
  std::vector<std::jthread> callers;
  for (uint64_t caller = 0; caller < 4; ++caller) {
    callers.emplace_back([&, caller] {
      for (const uint32_t p : {3, 251, 1031, 65537}) {
        const Field field(p);
        const size_t length = field.period(1000);
        std::vector<Combination> rows;
        std::vector<uint64_t> complexities;
        for (uint64_t k = length / 2 + caller; rows.size() * length < 3'000'000; ++k) {
          rows.emplace_back(k % length);
          complexities.push_back(k % length + 1);
        }
        Batch terms = engine.generate(field, rows, {.count = length});
        EXPECT_EQ(engine.linear_complexity(field, terms), complexities);
        EXPECT_EQ(engine.weight(field, terms), std::vector<uint64_t>(rows.size(), 1));
      }
    });
  }
}

TEST(Concurrency, JobsStreamManySmallChunks) {
  const std::filesystem::path folder = testing::TempDir() + "binomseq-" + std::to_string(getpid());
  std::filesystem::create_directory(folder);
  const std::string rows = folder / "rows.npy";
  const std::string table = folder / "table.csv";
  jobs::Listener nobody;
  jobs::Context context(Field(3), Engine({.backend = Backend::cpu, .memory = 256 << 10}), nobody,
                        true);
  const jobs::Inputs inputs{{{rows}}, {context.field}};

  jobs::IndexList indices;
  indices.add(0, 728);
  jobs::generate(context, indices, {}, {rows, io::Format::npy});
  for (const Direction direction : {Direction::decompose, Direction::compose})
    jobs::transform(context, direction, {}, inputs, {rows, io::Format::npy});
  jobs::analyze(context, {.histogram = true}, inputs, {table, io::TableFormat::csv});

  std::string expected = "linear_complexity,count\n";
  for (int k = 0; k <= 728; ++k) expected += std::to_string(k + 1) + ",1\n";
  std::ifstream written(table);
  EXPECT_EQ(std::string(std::istreambuf_iterator<char>(written), {}), expected);
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace binomseq::test
