// Aligned memory for batches, and work space that kernels reuse from call to call.
#pragma once

#include <memory>

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// Zeroed memory on a cache line's boundary, in huge pages if it is large. Throws std::bad_alloc.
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
