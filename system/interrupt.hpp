// Lets a caller, such as an interpreter that has seen Ctrl-C, end a long job by an exception.
#pragma once

#include <functional>
#include <utility>

namespace binomseq {

/// While this lives, long loops on this thread call `check` between their steps. It may throw.
class InterruptScope {
 public:
  explicit InterruptScope(std::function<void()> check)
      : check_(std::move(check)), outer_(std::exchange(current, this)) {}
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  ~InterruptScope() { current = outer_; }

 private:
  friend void check_interrupt();

  static inline thread_local InterruptScope* current = nullptr;
  std::function<void()> check_;
  InterruptScope* outer_;
};

inline void check_interrupt() {
  for (const InterruptScope* scope = InterruptScope::current; scope != nullptr;
       scope = scope->outer_)
    scope->check_();
}

}  // namespace binomseq
