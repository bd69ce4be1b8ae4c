// The back-end tests are one suite. It runs on the CPU with each vector target, and on each way
// to use a GPU: a real one, or the emulator's in that build.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <optional>

#include "kernels/cpu/simd/targets.hpp"
#include "tests/support/device.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {

struct Machine {
  std::string name;
  EngineOptions options;
  std::string vector_target;
};

inline void PrintTo(const Machine& machine, std::ostream* out) {  // NOLINT: GoogleTest's name
  *out << machine.name;
}

class EveryBackend : public testing::TestWithParam<Machine> {
 protected:
  void SetUp() override {
    ASSERT_EQ(cpu::current_vector_target(), GetParam().vector_target);
    if (on_gpu()) skip_without_gpu();
    if (IsSkipped() || HasFatalFailure()) return;
    const gpu::KnownAnswersWaiver waiver;
    engine = Engine(GetParam().options);
  }

  static bool on_gpu() { return GetParam().options.backend == Backend::cuda; }

  cpu::TargetScope target{GetParam().vector_target};
  Engine engine;
};

}  // namespace binomseq::test
