// An engine's state: its back ends, and the choice among them.
#pragma once

#include <atomic>
#include <mutex>

#include "host/core/numbers/binomials.hpp"
#include "host/core/threads/forks.hpp"
#include "host/engine/access.hpp"

namespace binomseq {

class Backends {
 public:
  explicit Backends(const EngineOptions& options);

  /// Leaves them alone in a child of fork, where another thread may have been changing them.
  static std::shared_ptr<Backends> make(const EngineOptions& options);

  /// For the same reason, a child gets new ones.
  static Backends& of(const Engine& engine);

  /// The back end for a job that is bound by memory.
  AbstractBackend& usual();

  /// The back end for all stages of so many terms.
  AbstractBackend& for_stages(uint32_t prime, const Shape& shape);

  /// The GPU for a census of so many terms that has a kernel, or null for the CPU.
  AbstractBackend* for_census(double terms);

  /// For tests that need a faulty back end. No job may be running.
  void replace_usual(std::unique_ptr<AbstractBackend> backend) {
    usual_ = std::move(backend);
    last_ = usual_.get();
  }

  /// The name of the back end that was chosen last.
  std::string_view last_name() const { return last_.load()->name(); }

  const EngineOptions& options() const { return options_; }
  const Threads& threads() const { return threads_; }

 private:
  /// Null if none can be used.
  AbstractBackend* started_gpu();

  EngineOptions options_;
  Threads threads_;
  Binomials binomials_;
  std::unique_ptr<AbstractBackend> usual_;
  std::atomic<AbstractBackend*> last_;

  std::atomic<double> steps_for_a_gpu_ = 0;
  std::once_flag gpu_tried_;
  std::unique_ptr<AbstractBackend> gpu_;

  unsigned forks_ = forks;
  std::atomic<Backends*> successor_ = nullptr;  // in a child of fork, and never freed
};

}  // namespace binomseq
