#include "host/reference/operations.hpp"

#include <numeric>

#include "host/core/numbers/digits.hpp"

namespace binomseq::reference {

Terms shift(const Terms& terms, const Index& by) {
  const uint64_t offset = divide(by, terms.size()).remainder;
  Terms result(terms.size());
  for (size_t n = 0; n < terms.size(); ++n) result[n] = terms[(n + offset) % terms.size()];
  return result;
}

Terms difference(uint32_t p, Terms terms, uint64_t order) {
  for (; order != 0; --order) {
    const Terms next = shift(terms, 1);
    for (size_t n = 0; n < terms.size(); ++n) terms[n] = (uint64_t{next[n]} + p - terms[n]) % p;
  }
  return terms;
}

Terms hadamard(uint32_t p, const Terms& a, const Terms& b) {
  Terms result(std::lcm(a.size(), b.size()));
  for (size_t n = 0; n < result.size(); ++n)
    result[n] = uint64_t{a[n % a.size()]} * b[n % b.size()] % p;
  return result;
}

Terms kronecker(uint32_t p, const Terms& a, const Terms& b) {
  Terms result(a.size() * b.size());
  for (size_t n = 0; n < result.size(); ++n)
    result[n] = uint64_t{a[n / b.size()]} * b[n % b.size()] % p;
  return result;
}

}  // namespace binomseq::reference
