// The base of tests that change the emulator's machine, or read its counters.
#pragma once

#include <gtest/gtest.h>

#include "host/cuda/entry.hpp"
#include "host/cuda/runtime/table_cache.hpp"
#include "tests/emulator/emulator.hpp"

namespace binomseq::test {

using emulator::counters;
using emulator::settings;

class Emulated : public testing::Test {
 protected:
  void SetUp() override {
    // Or the test on a device's first use would be counted.
    for (const int device : {0, 1}) gpu::wrong_answers(device);
    start_afresh();
  }

  void TearDown() override {
    settings() = usual_;
    start_afresh();
  }

  static void start_afresh() {
    gpu::TableCache::drop_all();
    counters() = {.alive = counters().alive};
  }

 private:
  emulator::Settings usual_ = settings();
};

}  // namespace binomseq::test
