// Integers of any width to terms, with the range checked in the same read. Bound by memory.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// Integers in the machine's byte order, at any address.
struct Integers {
  const void* data;
  size_t bytes;  ///< of each: 1, 2, 4 or 8
  bool is_signed;
  size_t count;
};

/// Writes them as unpacked terms of a type that holds `most`. Returns false if one is outside
/// 0..most; the terms are then unspecified.
bool narrow_terms(const Integers& from, uint32_t most, TermType type, void* to);

}  // namespace binomseq::cpu
