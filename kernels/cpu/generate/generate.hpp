// The three ways to write one summand on one window of `count` terms. Packed output begins on a
// byte, and its spare bits end as zeros.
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

/// A cached tile times one product per tile: bound by memory.
void generate_tiled(const Factors& factors, const Destination& to, Scratch& scratch);

}  // namespace binomseq::cpu
