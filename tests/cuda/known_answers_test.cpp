// The test on a device's first use, on a machine that gets one bit wrong.
#include "host/cuda/known_answers.hpp"

#include <gmock/gmock.h>

#include <binomseq/cuda.hpp>

#include "host/cuda/entry.hpp"
#include "host/engine/backends.hpp"
#include "tests/emulator/emulator.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

using emulator::counters;
using emulator::settings;

TEST(KnownAnswers, AreAllCompared) {
  counters().downloads = 0;
  ASSERT_EQ(gpu::first_wrong_answer(), "");
  const uint64_t downloads = counters().downloads;
  EXPECT_GT(downloads, 20);
  for (settings().wrong_at = 1; settings().wrong_at <= downloads; ++settings().wrong_at) {
    counters().downloads = 0;
    EXPECT_NE(gpu::first_wrong_answer(), "") << "download " << settings().wrong_at;
  }
  settings().wrong_at = 0;
}

[[noreturn]] void use_a_faulty_device() {
  settings().wrong_at = 1;
  const Engine engine({.threads = 1});
  const auto refuses = [](auto start) {
    return error_of<DeviceError>(start).find("wrong answer") != std::string::npos;
  };
  const bool held =
      Backends::of(engine).for_stages(251, {1 << 20, 251}).name() == "cpu" &&
      refuses([] { Engine({.backend = Backend::cuda}); }) && refuses([] { DeviceEngine(); }) &&
      !gpu::survey().devices.at(0).problem.empty() && gpu::survey().devices.at(1).problem.empty();
  _exit(held ? 0 : 1);
}

TEST(KnownAnswers, AWrongOneSendsAutoToTheCpuAndIsAnErrorForCuda) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");  // a new process, which has no verdicts yet
  EXPECT_EXIT(use_a_faulty_device(), testing::ExitedWithCode(0),
              "warning: device 0 gives a wrong answer .*using the CPU");
}

}  // namespace
}  // namespace binomseq::test
