// Lets a long computation, which knows nothing of front ends, say how far it has come.
#pragma once

#include <functional>
#include <string_view>
#include <utility>

namespace binomseq {

/// While this lives, `report` hears of the progress on this thread.
class ProgressScope {
 public:
  using Report =
      std::function<void(std::string_view label, double done, double total, std::string_view unit)>;

  explicit ProgressScope(Report report)
      : report_(std::move(report)), outer_(std::exchange(current, this)) {}
  ProgressScope(const ProgressScope&) = delete;
  ProgressScope& operator=(const ProgressScope&) = delete;
  ~ProgressScope() { current = outer_; }

  static void tell(std::string_view label, double done, double total, std::string_view unit) {
    if (current != nullptr) current->report_(label, done, total, unit);
  }

 private:
  static inline thread_local ProgressScope* current = nullptr;
  Report report_;
  ProgressScope* outer_;
};

}  // namespace binomseq
