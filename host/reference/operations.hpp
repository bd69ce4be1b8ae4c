// The operations on one period of terms, by their definitions.
#pragma once

#include "host/reference/definitions.hpp"

namespace binomseq::reference {

Terms shift(const Terms& terms, const Index& by);
Terms difference(std::uint32_t p, Terms terms, std::uint64_t order);
Terms hadamard(std::uint32_t p, const Terms& a, const Terms& b);
Terms kronecker(std::uint32_t p, const Terms& a, const Terms& b);

}  // namespace binomseq::reference
