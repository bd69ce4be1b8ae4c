// The base of every test that needs a GPU: a real one, or the emulator's.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>

#include "host/cuda/entry.hpp"

namespace binomseq::test {

/// Call it in SetUp. Any fault of a device that is there fails the test later.
inline void skip_without_gpu() {
  if (gpu::devices_present() != 0) return;
  const char* required = std::getenv("BINOMSEQ_REQUIRE_GPU");
  if (required != nullptr && std::string_view(required) == "1") FAIL() << gpu::survey().problem;
  GTEST_SKIP() << gpu::survey().problem;
}

class GpuTest : public testing::Test {
 protected:
  void SetUp() override { skip_without_gpu(); }

 private:
  gpu::KnownAnswersWaiver waiver_;  // so that a wrong kernel fails only the tests that use it
};

}  // namespace binomseq::test
