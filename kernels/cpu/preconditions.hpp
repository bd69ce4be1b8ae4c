// What the kernels' debug assertions ask about their arguments.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// Whether terms of this type can hold every residue.
constexpr bool holds_residues(TermType type, uint32_t prime) {
  return type == TermType::bit ? prime == 2 : uint64_t{prime} >> 8 * element_bytes(type) == 0;
}

/// Whether `span` is t * p^j with 1 <= t <= p.
constexpr bool is_span(uint32_t prime, uint64_t span) {
  return span != 0 && span / power_dividing(prime, span, span) < prime;
}

}  // namespace binomseq::cpu
