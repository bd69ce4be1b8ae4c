// The test on a device's first use, on a machine that gets one bit wrong.
#include "host/cuda/known_answers.hpp"

#include <gmock/gmock.h>

#include <binomseq/cuda.hpp>

#include "host/cuda/entry.hpp"
#include "host/engine/backends.hpp"
#include "tests/cuda/emulated.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

TEST(KnownAnswers, AreAllComparedAndEachWrongOneIsNamed) {
  counters().downloads = 0;
  ASSERT_THAT(gpu::try_known_answers().wrong, testing::IsEmpty());
  const uint64_t downloads = counters().downloads;
  settings().wrong_at = emulator::Settings::every_copy;
  const gpu::Verdict verdict = gpu::try_known_answers();
  settings().wrong_at = 0;
  EXPECT_TRUE(verdict.finished);
  EXPECT_EQ(verdict.wrong.size(), downloads);  // a sample has one download
  EXPECT_THAT(verdict.wrong, testing::Contains(testing::MatchesRegex(
                                 "decomposition by factor_kernel, p = 3, "
                                 "3 x 243 terms: row 0, position 0 is ., not .")));
}

TEST(KnownAnswers, EndAtAFailingCall) {
  settings().fail_at_launch = counters().launches + 5;
  const gpu::Verdict verdict = gpu::try_known_answers();
  settings().fail_at_launch = 0;
  EXPECT_FALSE(verdict.finished);
  EXPECT_THAT(verdict.wrong, testing::ElementsAre(testing::HasSubstr("CUDA failed")));
}

[[noreturn]] void use_a_faulty_device() {
  settings().wrong_at = 1;
  const Engine engine({.threads = 1});
  const auto refuses = [](auto start) {
    return error_of<DeviceError>(start).find("wrong answer") != std::string::npos;
  };
  const bool held = Backends::of(engine).for_stages(251, {1 << 20, 251}).name() == "cpu" &&
                    refuses([] { Engine({.backend = Backend::cuda}); }) &&
                    refuses([] { DeviceEngine(); }) && gpu::wrong_answers(0).size() == 1 &&
                    gpu::wrong_answers(1).empty();
  const gpu::KnownAnswersWaiver waiver;
  _exit(held && !refuses([] { DeviceEngine(); }) ? 0 : 1);
}

TEST(KnownAnswers, AWrongOneSendsAutoToTheCpuAndIsAnErrorForCuda) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");  // a new process, which has no verdicts yet
  EXPECT_EXIT(use_a_faulty_device(), testing::ExitedWithCode(0),
              "warning: device 0 gives a wrong answer .*using the CPU");
}

}  // namespace
}  // namespace binomseq::test
