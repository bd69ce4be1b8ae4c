#include "host/core/threads.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <thread>

#include "host/core/interrupt.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

TEST(Threads, DeliverInOrderUpToTheFirstFailure) {
  for (const bool in_fetch : {false, true}) {
    std::vector<int> delivered;
    int next = 0;
    const auto fetch = [&]() -> Threads::Compute {
      if (in_fetch && next == 500) throw Error("500");
      return [&, item = next++]() -> Threads::Deliver {
        if (item >= 500) throw Error(std::to_string(item));
        return [&, item] { delivered.push_back(item); };
      };
    };
    EXPECT_EQ(error_of<Error>([&] { Threads(0).pipeline(8, fetch); }), "500");
    std::vector<int> expected(500);
    std::iota(expected.begin(), expected.end(), 0);
    EXPECT_EQ(delivered, expected);
  }
}

TEST(Threads, FreeTheItemsThatWaitBehindAFailure) {
  const auto held = std::make_shared<int>();
  int next = 0;
  const auto fetch = [&]() -> Threads::Compute {
    return [held, item = next++]() -> Threads::Deliver {
      if (item != 3) return [held] {};
      std::this_thread::sleep_for(std::chrono::milliseconds(50));  // so that others overtake it
      throw Error("stop");
    };
  };
  EXPECT_THROW(Threads(0).pipeline(8, fetch), Error);
  EXPECT_EQ(held.use_count(), 1);
}

TEST(Threads, StopWhenInterrupted) {
  int steps = 0;
  const InterruptScope scope([&] {
    if (steps == 3) throw Error("stop");
  });
  EXPECT_THROW(Threads(1).for_each(100, [&](size_t /*index*/) { ++steps; }), Error);
  EXPECT_EQ(steps, 3);
}

}  // namespace
}  // namespace binomseq::test
