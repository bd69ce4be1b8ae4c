// The CUDA back end on machines that the emulator plays: without a GPU, with a small one, with two,
// and with one that fails.
#include <gmock/gmock.h>

#include <array>
#include <thread>

#include <binomseq/cuda.hpp>
#include "host/cuda/runtime/runtime.hpp"

#include "host/cuda/entry.hpp"
#include "host/diagnostics/benchmark.hpp"
#include "host/engine/backends.hpp"
#include "tests/cuda/emulated.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

std::string refusal() {
  return error_of<DeviceError>([] { Engine({.backend = Backend::cuda}); });
}

TEST_F(Emulated, SaysWhyThereIsNoGpu) {
  settings().has_image = 0;
  EXPECT_THAT(refusal(), testing::HasSubstr("no kernel image"));
  EXPECT_THAT(gpu::device_problem(0), testing::HasSubstr("no kernel image"));
  settings().devices = 0;
  EXPECT_THAT(refusal(), testing::HasSubstr("no CUDA device"));
  settings().driver = 12040;
  EXPECT_THAT(refusal(), testing::HasSubstr("too old: it is for CUDA 12.4"));
  settings().driver = 0;
  EXPECT_THAT(refusal(), testing::HasSubstr("no NVIDIA driver"));
  EXPECT_EQ(gpu::survey().problem, "no NVIDIA driver is installed; this build needs one for CUDA " +
                                       std::to_string(CUDART_VERSION / 1000) + ", which is " +
                                       (CUDART_VERSION < 13000 ? "525" : "580") + " or later");
}

TEST_F(Emulated, AutoStartsCudaOnlyForWorkThatRepaysIt) {
  const Engine engine({.threads = 1});
  engine.decompose(Field(251), Batch(TermType::u8, 10, 251));
  EXPECT_EQ(Backends::of(engine).for_stages(3, {1 << 30, 6561}).name(), "cpu");
  EXPECT_EQ(Backends::of(engine).for_stages(65521, {100, 65521}).name(), "cpu");
  EXPECT_EQ(Backends::of(engine).for_stages(65521, {1 << 30, 8}).name(), "cpu");
  EXPECT_EQ(Backends::of(engine).for_stages(998'244'353, {64, 1 << 26}).name(), "cpu");
  EXPECT_EQ(counters().calls, 0);
  EXPECT_EQ(Backends::of(engine).for_stages(251, {1 << 20, 251}).name(), "cuda");
  EXPECT_EQ(Backends::of(engine).for_stages(65521, {100, 65521}).name(), "cuda");
  settings().driver = 0;
  const Engine without({.threads = 1});
  EXPECT_EQ(Backends::of(without).for_stages(251, {1 << 20, 251}).name(), "cpu");
}

TEST_F(Emulated, AutoTakesTheCpuAfterAFork) {
  const Engine engine({.threads = 1});
  const auto choice = [&] { return Backends::of(engine).for_stages(251, {1 << 20, 251}).name(); };
  ASSERT_EQ(choice(), "cuda");
  GTEST_FLAG_SET(death_test_style, "fast");  // a plain fork
  EXPECT_EXIT(_exit(choice() == "cpu" ? 0 : 1), testing::ExitedWithCode(0), "");
  EXPECT_EQ(choice(), "cuda");
}

TEST_F(Emulated, TakesASequenceLargerThanTheDevice) {
  settings().memory = 100 << 10;
  const Field field(3);
  const Batch in = random_batch(field, TermType::u8, 1, 177'147);
  const Engine engine({.backend = Backend::cuda});
  EXPECT_EQ(mismatch(engine.decompose(field, in), expected_coefficients(field, in)), "");
  EXPECT_EQ(engine.histogram(field, in), Engine().histogram(field, in));
  EXPECT_GE(counters().most_busy_streams, 2);
}

TEST_F(Emulated, AStageOfALargePrimeIsAFewLaunchesInLittleMemory) {
  settings().memory = 800 << 10;
  for (const uint32_t p : {4099, 65537}) {
    const Field field(p);
    const Batch in = random_batch(field, field.term_type(), 1, 4099);
    counters().launches = 0;
    const Batch out = Engine({.backend = Backend::cuda}).decompose(field, in, {.prefix = true});
    EXPECT_LE(counters().launches, 5);
    EXPECT_EQ(mismatch(out, Engine().decompose(field, in, {.prefix = true})), "");
  }
}

TEST_F(Emulated, TakesALaterPassWhoseTileOutgrowsSharedMemory) {
  const Field field(823);
  const Batch in = random_batch(field, TermType::u16, 1, size_t{823} * 823);
  EXPECT_EQ(mismatch(Engine({.backend = Backend::cuda}).decompose(field, in),
                     Engine({.backend = Backend::cpu}).decompose(field, in)),
            "");
}

TEST_F(Emulated, UsesTheDevicesThatAreAskedFor) {
  for (const auto& [device, bits] : {std::pair{1, 0b10}, {all_devices, 0b11}}) {
    counters().busy_devices = 0;
    Engine({.backend = Backend::cuda, .device = device, .memory = 64 << 10})
        .generate(Field(3), 5, {.count = 20'000});
    EXPECT_EQ(counters().busy_devices, bits);
  }
  EXPECT_THROW(Engine({.backend = Backend::cuda, .device = 2}), DeviceError);
}

TEST_F(Emulated, WorkOnOneDeviceOpensNoContextOnAnother) {
  const Field field(3);
  Batch in = random_batch(field, TermType::u8, 10, 243);
  std::thread([&] {
    const Engine engine({.backend = Backend::cuda, .device = 1});
    engine.histogram(field, in);
    in.view().set(0, 0, 3);
    EXPECT_THROW(engine.decompose(field, in), InputError);
  }).join();
  EXPECT_EQ(counters().contexts, 0b10);
}

TEST_F(Emulated, TheBenchmarkOpensOnlyTheDeviceThatItTimes) {
  for (const auto& [backend, contexts] : {std::pair{Backend::cpu, 0}, {Backend::automatic, 0b10}}) {
    std::thread([backend = backend] {
      diagnostics::benchmark({.engine = {.backend = backend, .device = 1},
                              .field = Field(3),
                              .length = 9,
                              .job = Workload::Kind::compose,
                              .bytes = 4096,
                              .repeats = 1});
    }).join();
    EXPECT_EQ(counters().contexts, contexts);
  }
}

TEST_F(Emulated, TheCallersDeviceStaysCurrent) {
  const gpu::DeviceScope scope(1);
  Engine({.backend = Backend::cuda, .device = 0}).generate(Field(3), 5);
  EXPECT_EQ(gpu::current_device(), 1);
}

TEST_F(Emulated, KeepsWorkSpaceInThePoolAndNeverLowersItsThreshold) {
  const Engine first({.backend = Backend::cuda});
  EXPECT_GT(counters().release_threshold, 0);
  counters().release_threshold = UINT64_MAX;
  const Engine second({.backend = Backend::cuda});
  EXPECT_EQ(counters().release_threshold, UINT64_MAX);
}

TEST_F(Emulated, WorksWithoutMemoryPools) {
  settings().has_pools = 0;
  const Field field(17);
  const Batch in = random_batch(field, TermType::u8, 20, 289);
  const Engine engine({.backend = Backend::cuda});
  EXPECT_EQ(mismatch(engine.decompose(field, in), expected_coefficients(field, in)), "");
  EXPECT_EQ(engine.histogram(field, in), Engine().histogram(field, in));
}

TEST_F(Emulated, BringsBackOnlyTheResultsOfAnAnalysis) {
  const Batch in = random_batch(Field(3), TermType::u8, 100, 729);
  Engine({.backend = Backend::cuda}).linear_complexity(Field(3), in);
  EXPECT_EQ(counters().bytes_to_host, 100 * sizeof(uint64_t));
}

TEST_F(Emulated, AHistogramPinsNoMemoryOfItsOwn) {
  const Field field(3);
  const Batch in = random_batch(field, TermType::u8, 200, 243);
  const Engine engine({.backend = Backend::cuda, .memory = 1});
  engine.linear_complexity(field, in);
  const gpu::DeviceMemory terms = gpu::allocate_on_device(243);
  gpu::copy(terms.get(), in.view().data(), 243, nullptr);
  const DeviceEngine on_device;
  counters().pinnings = 0;
  engine.histogram(field, in);
  on_device.histogram(field, ConstView(terms.get(), 1, 243));
  EXPECT_EQ(counters().pinnings, 0);
}

TEST_F(Emulated, AFailureAtAnyCallIsAnErrorOrHarmlessAndLeaksNothing) {
  const Field field(17);
  const Batch in = random_batch(field, TermType::u8, 20, 289);
  const auto run_all = [&](const Engine& engine) {
    return std::tuple(
        row_terms(engine.generate(field, 20, {.count = 5000}), 0),
        row_terms(engine.decompose(field, in), 19),
        row_terms(engine.compose(field, in.view().slice(0, 1), {.method = TransformMethod::dense}),
                  0),
        engine.weight(field, in), engine.histogram(field, in));
  };
  const auto expected = run_all(Engine());
  const uint64_t alive = counters().alive;
  uint64_t errors = 0;
  for (uint64_t call = 1, calls = 1; call <= calls; ++call) {
    settings().fail_at = call;
    try {
      ASSERT_EQ(run_all(Engine({.backend = Backend::cuda, .memory = 1})), expected)
          << "call " << call;
    } catch (const DeviceError&) {
      ++errors;
    }
    calls = counters().calls + 1;
    settings().fail_at = 0;
    start_afresh();
    ASSERT_EQ(counters().alive, alive) << "call " << call;
  }
  EXPECT_GT(errors, 50);
}

void expect_passes(uint32_t p, size_t rows, size_t length, double passes, TransformMethod method) {
  SCOPED_TRACE("p = " + std::to_string(p) + ", N = " + std::to_string(length));
  const Field field(p);
  Batch batch = random_batch(field, native_types(field).front(), rows, length);
  const Batch expected = Engine({.backend = Backend::cpu}).decompose(field, batch);
  counters() = {.alive = counters().alive, .count_traffic = true, .find_races = true};
  Engine({.backend = Backend::cuda}).decompose(field, batch, batch, {.method = method});
  EXPECT_EQ(mismatch(batch, expected), "");
  const auto moved = static_cast<double>(counters().bytes_read + counters().bytes_written);
  const auto bytes = static_cast<double>(rows * batch.view().row_bytes());
  EXPECT_GE(moved / bytes, 2.0 * passes);
  // Runs of 64 bytes touch three sectors. L2 joins those of neighbouring blocks, but this count
  // is by block.
  const bool short_runs = passes > 1 && p > 200;
  EXPECT_LE(moved / bytes, (short_runs ? 2.6 : 2.2) * passes);
  EXPECT_GE(static_cast<double>(counters().bytes_used) / moved, short_runs ? 1 / 1.3 : 0.9);
}

TEST_F(Emulated, MeasuresRowsThatFitABlockInOneRead) {
  for (const auto& [p, length] : {std::pair<uint32_t, size_t>{2, 1 << 14}, {3, 6561}, {257, 257}}) {
    const Field field(p);
    const Batch batch = random_batch(field, native_types(field).front(), 4, length);
    const Engine engine({.backend = Backend::cuda});
    const auto expected = Engine({.backend = Backend::reference}).linear_complexity(field, batch);
    EXPECT_EQ(engine.linear_complexity(field, batch), expected);
    counters() = {.alive = counters().alive, .count_traffic = true};
    engine.linear_complexity(field, batch);
    EXPECT_EQ(counters().launches, 1);
    EXPECT_LE(counters().bytes_read + counters().bytes_written,
              batch.rows() * batch.view().row_bytes() + 256);
  }
}

TEST_F(Emulated, APassInPlaceReadsAndWritesEachTermOnceWithoutARace) {
  const std::vector<std::array<uint32_t, 4>> cases = {
      {2, 3, 1 << 18, 1}, {2, 1, 1 << 21, 2}, {3, 999, 243, 1},    {3, 5, 19'683, 1},
      {3, 1, 531'441, 2}, {7, 1, 117'649, 2}, {31, 50, 961, 1},    {31, 3, 29'791, 1},
      {251, 99, 251, 1},  {257, 99, 257, 1},  {251, 9, 63'001, 1}, {257, 5, 66'049, 2}};
  for (const auto& [p, rows, length, passes] : cases) {
    expect_passes(p, rows, length, passes, TransformMethod::staged);
  }
  expect_passes(3, 40, 729, 1, TransformMethod::dense);
}

}  // namespace
}  // namespace binomseq::test
