#pragma once

#include <memory>
#include <mutex>
#include <vector>

namespace binomseq {

/// Things that are costly to make, each lent to one task at a time. It must outlive its loans.
template <class T>
class Pool {
  struct Return {
    Pool* pool;
    void operator()(T* item) const {
      const std::lock_guard lock(pool->mutex_);
      pool->idle_.emplace_back(item);
    }
  };

 public:
  using Loan = std::unique_ptr<T, Return>;

  Loan borrow() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return Loan(new T(), Return{this});
    Loan loan(idle_.back().release(), Return{this});
    idle_.pop_back();
    return loan;
  }

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<T>> idle_;
};

}  // namespace binomseq
