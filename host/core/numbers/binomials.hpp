// Single binomial coefficients and basic sequences mod p, without a table of size p.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <tuple>

#include <binomseq/index.hpp>

#include "host/core/numbers/factorial_table.hpp"
#include "kernels/common/lucas_table.hpp"

namespace binomseq {

/// Remembers results that were costly, and reaches a neighbouring n or k from them. Safe for any
/// number of threads.
class Binomials {
 public:
  /// C(n,k) by Lucas's theorem, for k >= 0.
  uint32_t value(const Modulus& modulus, const Index& n, const Index& k);

  /// C(n,k) for a digit k and n = first, first + 1, ... mod p.
  void basic_sequence(const Modulus& modulus, uint32_t k, uint32_t first, std::span<uint32_t> out);

  /// C(n,k) for digits k <= n.
  uint32_t of_digits(const Modulus& modulus, uint32_t n, uint32_t k);

  /// For p up to LucasTable::largest_prime. It is made once, and lives as long as this.
  const LucasTable& table(const Modulus& modulus);

  /// For a larger p, a table that covers the digits of these pairs. It is null as long as all pairs
  /// so far, these included, cost less without one.
  std::shared_ptr<const FactorialTable> factorials(const Modulus& modulus,
                                                   std::span<const uint64_t> n,
                                                   std::span<const uint64_t> k);

  /// The same for pairs that the host cannot see: a table that covers every digit.
  std::shared_ptr<const FactorialTable> all_factorials(const Modulus& modulus);

 private:
  struct Known {
    uint32_t prime;
    uint32_t n;
    uint32_t k;
    uint32_t value;
  };

  uint32_t of_indices(const Modulus& modulus, const Index& n, const Index& k);
  /// The caller holds digit_mutex_.
  void remember(const Known& known);
  /// Drops the tables of any other prime. The caller holds factorials_mutex_.
  void keep_factorials_of(uint32_t prime);

  std::mutex digit_mutex_;
  std::deque<Known> digit_values_;  // the oldest first
  std::mutex table_mutex_;
  std::map<uint32_t, LucasTable> tables_;  // by p; 4 MiB for all
  std::mutex factorials_mutex_;
  uint32_t factorials_prime_ = 0;
  std::shared_ptr<const FactorialTable> dense_factorials_;
  std::shared_ptr<const FactorialTable> sparse_factorials_;  // slower, so only for large digits
  uint64_t factors_without_table_ = 0;
  std::mutex index_mutex_;
  std::map<std::tuple<uint32_t, Index, Index>, uint32_t> index_values_;
};

}  // namespace binomseq
