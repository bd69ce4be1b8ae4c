// Aligned memory for batches, and work space that kernels reuse from call to call.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// A std::bad_alloc that says how much was asked for.
class OutOfMemory : public std::bad_alloc {
 public:
  // NOLINTNEXTLINE(bugprone-throw-keyword-missing): the member only holds the text
  explicit OutOfMemory(const std::string& why) : why_("out of memory: " + why) {}
  const char* what() const noexcept override { return why_.what(); }

 private:
  std::runtime_error why_;  // a string whose copy cannot throw
};

/// Zeroed memory on a cache line's boundary, in huge pages if it is large. Throws OutOfMemory.
std::shared_ptr<void> allocate(size_t bytes);

/// Work space that a kernel grows to what it needs, and that its next call finds again.
class Scratch {
 public:
  /// Room for `count` values. What an earlier call returned is invalid afterwards.
  template <class T>
  T* reserve(size_t count) {
    if (count * sizeof(T) > bytes_) {
      *this = Scratch();
      memory_ = allocate(count * sizeof(T));
      bytes_ = count * sizeof(T);
    }
    return static_cast<T*>(memory_.get());
  }

 private:
  std::shared_ptr<void> memory_;
  size_t bytes_ = 0;
};

}  // namespace binomseq::cpu
