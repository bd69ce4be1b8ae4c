// C(n,k) mod any M, from factorials without their multiples of each prime.
#pragma once

#include "host/reference/definitions.hpp"

namespace binomseq::reference {

class BinomialsMod {
 public:
  explicit BinomialsMod(std::uint32_t modulus);

  /// k is not negative.
  std::uint32_t value(const Index& n, const Index& k) const;

 private:
  struct Part {
    std::uint64_t prime;
    std::uint64_t power;
    Terms products;  ///< of the numbers up to each index that are prime to p; empty if power = p
  };

  std::vector<Part> parts_;
};

}  // namespace binomseq::reference
