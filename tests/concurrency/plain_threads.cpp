// Threads on std::thread, for ThreadSanitizer. A packaged oneTBB is not instrumented, so the
// sanitizer cannot see how it orders tasks, and would report every hand-over as a race.
#include <algorithm>
#include <deque>
#include <future>
#include <utility>
#include <vector>

#include "host/core/threads.hpp"

namespace binomseq {

struct Threads::Arena {
  unsigned count;
};

Threads::Threads(unsigned count) : arena_(std::make_shared<Arena>(Arena{count == 0 ? 3 : count})) {}

unsigned Threads::count() const { return arena_->count; }

void Threads::for_each(size_t tasks, const std::function<void(size_t)>& task) const {
  std::vector<std::future<void>> workers;
  for (size_t first = 0; first < std::min<size_t>(tasks, count()); ++first) {
    workers.push_back(std::async(std::launch::async, [&, first] {
      for (size_t index = first; index < tasks; index += count()) task(index);
    }));
  }
  for (auto& worker : workers) worker.get();
}

void Threads::pipeline(size_t in_flight, const std::function<Compute()>& fetch) const {
  std::deque<std::shared_future<void>> deliveries = {std::async([] {}).share()};
  while (Compute compute = fetch()) {
    const auto run = [compute = std::move(compute), before = deliveries.back()]() mutable {
      const Deliver deliver = std::exchange(compute, nullptr)();
      std::exchange(before, {}).get();
      deliver();
    };
    deliveries.push_back(std::async(std::launch::async, run).share());
    for (; deliveries.size() > in_flight; deliveries.pop_front()) deliveries.front().get();
  }
  deliveries.back().get();
}

}  // namespace binomseq
