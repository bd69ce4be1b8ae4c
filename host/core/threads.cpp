#include "host/core/threads.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <thread>
#include <utility>
#include <vector>

#include "host/core/forks.hpp"
#include "host/core/interrupt.hpp"
#include "system/linux.hpp"

namespace binomseq {
namespace {

/// oneTBB's own count would load its topology libraries, which costs more than a small job.
unsigned threads_for(unsigned wanted) {
  const auto cores = static_cast<unsigned>(std::ranges::count(system::allowed_cores(), 1));
  // More threads than a quota of processor time keeps busy would only be stopped in turn.
  return std::min(wanted != 0 ? wanted : system::cgroup_cores().value_or(cores), cores);
}

/// For a child of fork, where oneTBB would wait for workers that are gone. `run` does not throw.
void run_on_new_threads(unsigned threads, size_t tasks, const std::function<void(size_t)>& run) {
  static thread_local bool is_nested = false;
  std::atomic<size_t> next = 0;
  const auto work = [&] {
    const bool was_nested = std::exchange(is_nested, true);
    for (size_t index = next++; index < tasks; index = next++) run(index);
    is_nested = was_nested;
  };
  std::vector<std::jthread> helpers;
  while (!is_nested && helpers.size() + 1 < std::min<size_t>(threads, tasks))
    helpers.emplace_back(work);
  work();
}

/// The delivery of the exception that is being handled.
Threads::Deliver deliver_failure() {
  return [failure = std::current_exception()] { std::rethrow_exception(failure); };
}

/// A cancelled pipeline of oneTBB never frees the items that wait in it. So after a failure this
/// one runs dry, and only then throws.
void run_pipeline(size_t in_flight, const std::function<Threads::Compute()>& next) {
  using Compute = Threads::Compute;
  using Deliver = Threads::Deliver;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto first = [&](tbb::flow_control& flow) {
    Compute compute = failed ? nullptr : next();
    if (!compute) flow.stop();
    return compute;
  };
  const auto second = [&](const Compute& compute) {
    try {
      return failed ? nullptr : compute();
    } catch (...) {
      return deliver_failure();
    }
  };
  const auto third = [&](const Deliver& deliver) {
    try {
      if (!failed) deliver();
    } catch (...) {
      failure = std::current_exception();
      failed = true;
    }
  };
  using Mode = tbb::filter_mode;
  tbb::parallel_pipeline(in_flight,
                         tbb::make_filter<void, Compute>(Mode::serial_in_order, first) &
                             tbb::make_filter<Compute, Deliver>(Mode::parallel, second) &
                             tbb::make_filter<Deliver, void>(Mode::serial_in_order, third));
  if (failure) std::rethrow_exception(failure);
}

}  // namespace

struct Threads::Arena {
  explicit Arena(unsigned threads) : count(threads), arena(static_cast<int>(threads)) {}
  unsigned count;
  tbb::task_arena arena;
};

Threads::Threads(unsigned count) : arena_(std::make_shared<Arena>(threads_for(count))) {}

unsigned Threads::count() const { return arena_->count; }

void Threads::for_each(size_t tasks, const std::function<void(size_t)>& task) const {
  if (tasks <= 1 || count() == 1) {
    for (size_t index = 0; index < tasks; ++index) {
      check_interrupt();
      task(index);
    }
    return;
  }
  // The first failure also interrupts the tasks that are under way.
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto run = [&](size_t index) {
    if (failed) return;
    try {
      const InterruptScope scope([&] {
        if (failed) throw std::exception();
      });
      check_interrupt();
      task(index);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  if (forks != 0) {
    run_on_new_threads(count(), tasks, run);
  } else {
    // Isolated, so that a thread that waits here starts no outer task, and may hold a lock.
    arena_->arena.execute(
        [&] { tbb::this_task_arena::isolate([&] { tbb::parallel_for(size_t{0}, tasks, run); }); });
  }
  if (failure) std::rethrow_exception(failure);
}

void Threads::pipeline(size_t in_flight, const std::function<Compute()>& fetch) const {
  bool failed = false;
  const auto next = [&]() -> Compute {
    try {
      return failed ? nullptr : fetch();
    } catch (...) {
      failed = true;
      return [deliver = deliver_failure()] { return deliver; };
    }
  };
  // The first item runs alone, so that a job of one item starts no thread.
  Compute item = next();
  if (item) std::exchange(item, nullptr)()();
  item = next();
  if (count() == 1 || in_flight == 1 || forks != 0) {
    for (; item; item = next()) std::exchange(item, nullptr)()();
  }
  if (!item) return;
  arena_->arena.execute([&] {
    run_pipeline(in_flight, [&] { return item ? std::exchange(item, nullptr) : next(); });
  });
}

}  // namespace binomseq
