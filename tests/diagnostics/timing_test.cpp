// The benchmark's arithmetic, on a stopwatch that tells made-up times.
#include "host/diagnostics/timing.hpp"

#include <gtest/gtest.h>

namespace binomseq::test {
namespace {

using diagnostics::Timer;
using diagnostics::Timing;

constexpr size_t buffer_bytes = 27 << 10;

/// Runs the job on the CPU. Its nth run is said to take seconds_of_run(n).
class ScriptedStopwatch final : public Stopwatch {
 public:
  ScriptedStopwatch(const Workload& work, std::function<double(size_t)> seconds_of_run)
      : work_(work), seconds_of_run_(std::move(seconds_of_run)) {}

  Lap time_job() override { return {seconds_of_run_(runs_++), 7e-6}; }
  double time_memset() override { return 1e-4; }
  double time_memcpy() override { return 5e-4; }
  std::optional<double> peak_bandwidth() const override { return 1e8; }

  void fetch_results() override {
    const Engine engine({.backend = Backend::cpu});
    work_.kind == Workload::Kind::generate ? engine.generate(work_.field, work_.sequence, work_.out)
                                           : engine.decompose(work_.field, work_.in, work_.out);
  }

 private:
  const Workload& work_;
  std::function<double(size_t)> seconds_of_run_;
  size_t runs_ = 0;
};

Timing timing_of(const std::function<double(size_t)>& seconds_of_run, bool generates = false,
                 std::optional<size_t> repeats = std::nullopt) {
  diagnostics::BenchCase what{Workload::Kind::decompose, 3, false, 27, TransformMethod::staged};
  if (generates) what = {Workload::Kind::generate, 3, false, 27, GenerateMethod::tiled};
  const auto stopwatch_of = [&](const Workload& work) {
    return std::make_unique<ScriptedStopwatch>(work, seconds_of_run);
  };
  return Timer(buffer_bytes, repeats).run(what, stopwatch_of, true);
}

TEST(Timer, CountsBytesReadAndWritten) {
  const Timing transform = timing_of([](size_t) { return 1e-3; });
  EXPECT_EQ(transform.traffic, 2 * buffer_bytes);
  EXPECT_DOUBLE_EQ(transform.share, 0.5);
  EXPECT_DOUBLE_EQ(transform.device.value().share_of_copy, 0.5);
  EXPECT_DOUBLE_EQ(transform.share_of_peak().value(), 2 * buffer_bytes / 1e5);
  EXPECT_EQ(transform.device.value().host_seconds, 7e-6);

  const Timing generation = timing_of([](size_t) { return 1e-3; }, true);
  EXPECT_EQ(generation.traffic, buffer_bytes);
  EXPECT_DOUBLE_EQ(generation.share, 0.1);
  EXPECT_DOUBLE_EQ(generation.device.value().share_of_copy, 0.25);
}

TEST(Timer, RunsUntilTheNoiseIsUnderItsBoundUnlessToldHowOften) {
  EXPECT_EQ(timing_of([](size_t) { return 1e-3; }).runs, Timer::least_runs);
  // One run in n that is 2% slower gives a noise of about 2% / sqrt(n).
  const auto one_slower = [](size_t run) { return run == 0 ? 1.02e-3 : 1e-3; };
  EXPECT_EQ(timing_of(one_slower).runs, 16);
  EXPECT_EQ(timing_of(one_slower, false, 4).runs, 4);
  EXPECT_NEAR(timing_of(one_slower, false, 4).noise, 0.01, 1e-4);
}

TEST(Timer, ShrinksASlowJobButNotForOneSlowRun) {
  EXPECT_LT(timing_of([](size_t) { return 1.0; }, false, 1).bytes, buffer_bytes);
  EXPECT_EQ(timing_of([](size_t run) { return run == 0 ? 1 : 1e-3; }, false, 1).bytes,
            buffer_bytes);
}

}  // namespace
}  // namespace binomseq::test
