// Single binomial coefficients and basic sequences mod p, without a table of size p.
#pragma once

#include <map>
#include <mutex>
#include <span>
#include <tuple>

#include <binomseq/index.hpp>

#include "kernels/common/modulus.hpp"

namespace binomseq {

/// Remembers results that were costly, so that the next window of a stream starts from them.
/// Safe for any number of threads.
class Binomials {
 public:
  /// C(n,k) by Lucas's theorem, for k >= 0.
  uint32_t value(const Modulus& modulus, const Index& n, const Index& k);

  /// C(n,k) for a digit k and n = first, first + 1, ... mod p.
  void basic_sequence(const Modulus& modulus, uint32_t k, uint32_t first, std::span<uint32_t> out);

 private:
  uint32_t of_digits(const Modulus& modulus, uint32_t n, uint32_t k);
  uint32_t of_indices(const Modulus& modulus, const Index& n, const Index& k);

  std::mutex digit_mutex_;
  std::map<std::tuple<uint32_t, uint32_t, uint32_t>, uint32_t> digit_values_;  // by p, k, n
  std::mutex index_mutex_;
  std::map<std::tuple<uint32_t, Index, Index>, uint32_t> index_values_;
};

}  // namespace binomseq
