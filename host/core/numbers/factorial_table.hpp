// n! mod p for n below some size, for C(n,k) = n! / k! / (n-k)! on many pairs of digits.
#pragma once

#include <vector>

#include "kernels/common/modulus.hpp"

namespace binomseq {

class FactorialTable {
 public:
  /// Up to this size every factorial and its inverse is kept, in 128 MiB. A longer table keeps
  /// every `stride`th factorial.
  static constexpr uint32_t longest_dense = 1 << 24;
  static constexpr uint32_t stride = 4096;

  /// For an odd p >= size.
  FactorialTable(const Modulus& modulus, uint32_t size);

  uint32_t size() const { return size_; }
  bool is_dense() const { return size_ <= longest_dense; }

  /// n!, or in a table that is not dense (n * stride)!.
  const std::vector<uint32_t>& factorials() const { return factorials_; }
  /// 1 / n!, in a dense table.
  const std::vector<uint32_t>& inverses() const { return inverses_; }

  /// For n below the size.
  uint32_t factorial(uint32_t n) const;

 private:
  Modulus modulus_;
  uint32_t size_;
  std::vector<uint32_t> factorials_;
  std::vector<uint32_t> inverses_;
};

}  // namespace binomseq
