// Turns big indices into the small tables of kernels/common/lucas.hpp, which defines level and
// column.
#pragma once

#include <unordered_map>
#include <vector>

#include <binomseq/combination.hpp>

#include "host/core/numbers/binomials.hpp"
#include "kernels/common/lucas.hpp"

namespace binomseq {

/// The columns of any number of summands on the terms start .. start + count - 1. The pool holds
/// the columns, and `columns` where each begins there. No column is longer than the window, and
/// summands that agree in a digit of k share its column.
class Window {
 public:
  /// 0 < count <= longest_window. With `grouped`, a level of a small p takes as many digits as a
  /// LucasTable does.
  Window(Binomials& binomials, uint32_t prime, const Index& start, uint32_t count, bool grouped);

  /// Summands are numbered as they are added.
  void add(const Summand& summand);
  size_t summands() const { return columns_.size() / levels(); }

  /// Forgets the summands, and their columns too once these have grown large.
  void clear();

  /// Valid until the window changes.
  Factors factors(size_t summand) const {
    return {modulus_,    Divisor(radix_), levels(), carry_at_.data(), &columns_[summand * levels()],
            pool_.data()};
  }

  uint32_t levels() const { return sizes_.size(); }
  const std::vector<uint32_t>& carry_at() const { return carry_at_; }
  const std::vector<uint32_t>& columns() const { return columns_; }
  const std::vector<uint32_t>& pool() const { return pool_; }

 private:
  uint32_t column(uint32_t level, uint32_t digit);

  Binomials& binomials_;
  Modulus modulus_;
  uint32_t radix_;
  uint64_t low_period_ = 1;  // of the low digits; all higher ones share the last level
  Index high_start_;
  std::vector<uint32_t> carry_at_;
  std::vector<uint32_t> sizes_;
  std::vector<uint32_t> columns_;
  std::vector<uint32_t> pool_;
  std::unordered_map<uint64_t, uint32_t> shared_columns_;  // by level and digit
};

}  // namespace binomseq
