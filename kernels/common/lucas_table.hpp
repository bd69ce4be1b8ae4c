// Several digits to one look-up, for p < 256. Lucas's theorem holds in base p^l as it does in base
// p, so H_l, the table of C(n,k) for n and k below p^l, gives the product of l factors at once.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/common/byte_multiples.hpp"

namespace binomseq {

class LucasTable {
 public:
  static constexpr uint32_t largest_prime = UINT8_MAX;
  /// The bytes that may be read after the last row.
  static constexpr size_t slack = 64;

  /// The first power of p that fills a few vectors, unless its table would pass 1 MiB.
  static constexpr uint32_t radix_of(uint32_t prime) {
    return prime > 31 ? prime : static_cast<uint32_t>(power_at_least(prime, 100));
  }

  explicit LucasTable(const Modulus& modulus)
      : radix_(radix_of(modulus.prime())), entries_(size_t{radix_} * radix_ + slack) {
    std::fill_n(entries_.data(), radix_, 1);
    for (size_t k = 1; k < radix_; ++k) {
      uint8_t* entry = &entries_[k * radix_];
      uint32_t sum = 0;  // C(n,k) is the sum of C(m,k-1) over m < n
      for (size_t n = k; n < radix_; ++n) entry[n] = sum = modulus.add(sum, row(k - 1)[n - 1]);
    }
    const uint32_t factors = modulus.prime() == 2 ? 256 : modulus.prime();
    for (uint32_t factor = 0; factor < factors; ++factor) multiples_.emplace_back(modulus, factor);
  }

  uint32_t radix() const { return radix_; }
  /// C(n,k) for all n below the radix.
  const uint8_t* row(size_t k) const { return &entries_[k * radix_]; }
  /// By factor. For p = 2 any byte is a factor: it stands for eight packed terms.
  const ByteMultiples* multiples() const { return multiples_.data(); }

 private:
  uint32_t radix_;
  std::vector<uint8_t> entries_;
  std::vector<ByteMultiples> multiples_;
};

}  // namespace binomseq
