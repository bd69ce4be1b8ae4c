// The threads of an engine. They start when a job first has work for them. They do not survive a
// fork, so a child makes new ones (forks.hpp).
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>

namespace binomseq {

class Threads {
 public:
  /// No more than the cores that this process may use, and 0 for as many as its quota allows.
  explicit Threads(unsigned count);

  unsigned count() const;

  /// Calls task(0) .. task(tasks - 1) in any order. The first exception ends it.
  void for_each(std::size_t tasks, const std::function<void(std::size_t)>& task) const;

  /// Calls task(first, count) for ranges of at most `step` that cover `total`.
  void for_ranges(std::size_t total, std::size_t step,
                  const std::function<void(std::size_t, std::size_t)>& task) const {
    step = std::max<std::size_t>(step, 1);
    for_each((total + step - 1) / step,
             [&](std::size_t index) { task(index * step, std::min(step, total - index * step)); });
  }

  /// One item's way through a pipeline: it is computed, and that returns how to deliver it.
  using Deliver = std::function<void()>;
  using Compute = std::function<Deliver()>;

  /// Items are fetched and delivered in order, and computed side by side, with at most `in_flight`
  /// under way. `fetch` returns an empty function after the last. All that comes before a failing
  /// item is delivered, so neither the output nor the error depends on timing.
  void pipeline(std::size_t in_flight, const std::function<Compute()>& fetch) const;

 private:
  struct Job;
  class Workers;
  class Pipeline;
  std::shared_ptr<Workers> workers_;
};

}  // namespace binomseq
