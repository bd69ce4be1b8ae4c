#include "host/core/threads/threads.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <thread>

#include "system/interrupt.hpp"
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

TEST(Threads, RunJobsInsideJobsForSeveralCallers) {
  const Threads threads(0);
  std::vector<std::jthread> callers(3);
  for (std::jthread& caller : callers) {
    caller = std::jthread([&] {
      int next = 0;
      int sum = 0;
      threads.pipeline(4, [&]() -> Threads::Compute {
        if (next++ == 300) return nullptr;
        return [&]() -> Threads::Deliver {
          std::vector<int> visits(12);
          threads.for_each(
              3, [&](size_t i) { threads.for_each(4, [&](size_t j) { ++visits[4 * i + j]; }); });
          return [&sum, visits] { sum += static_cast<int>(std::ranges::count(visits, 1)); };
        };
      });
      EXPECT_EQ(sum, 300 * 12);
    });
  }
}

TEST(Threads, PassAnInterruptOnToAWorker) {
  const Threads threads(0);
  if (threads.count() == 1) GTEST_SKIP() << "one core";
  const auto caller = std::this_thread::get_id();
  std::atomic<bool> has_begun = false;
  const InterruptScope scope([&] {
    if (has_begun) throw Error("stop");
  });
  const auto task = [&](size_t /*index*/) {
    while (std::this_thread::get_id() == caller && !has_begun) std::this_thread::yield();
    for (; std::this_thread::get_id() != caller; check_interrupt()) has_begun = true;
  };
  EXPECT_EQ(error_of<Error>([&] { threads.for_each(2, task); }), "stop");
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
