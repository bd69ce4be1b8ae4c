// The three ways to write one summand, a coefficient times C(n, k), on one window of `count` terms,
// for any p. By Lucas's theorem a term is a product of one factor per base-p digit of n, and the
// methods differ in how much of that product neighbouring terms share. Packed output begins on a
// byte, and the unused bits of its last byte end as zeros.
#pragma once

#include "kernels/common/lucas.hpp"
#include "kernels/cpu/generate/scale.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

struct Destination {
  void* elements;
  TermType type;
  uint32_t count;
  Write write;
};

/// A product over all digits per term.
void generate_lucas(const Factors& factors, const Destination& to, Scratch& scratch);

/// Expand and multiply: little more than one product per term.
void generate_horner(const Factors& factors, const Destination& to, Scratch& scratch);

/// A cached tile times one product per tile: bound by memory. The window is not grouped, and has at
/// least tuning::shortest_tiled_window terms.
void generate_tiled(const Factors& factors, const Destination& to, Scratch& scratch);

}  // namespace binomseq::cpu
