// Rearranges a period of N = a b terms, with a and b coprime, as a table that has term n in line
// n mod a and column n mod b. Cut into a lines of b terms, the period has its columns right
// already, so terms only move within them. For a = 3 and b = 4:
//
//     0  1  2  3                  0  9  6  3                       0  4  8
//     4  5  6  7     skew ->      4  1 10  7      transpose ->     9  1  5
//     8  9 10 11                  8  5  2 11                       6 10  2
//                                                                  3  7 11
//
// Both work on a vector of columns at a time, and are bound by loads and stores in the cache.
#pragma once

#include "kernels/common/terms.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

/// Consecutive tables of unpacked terms. `in` and `out` do not overlap.
struct Tables {
  TermType type;
  size_t count;
  size_t lines;
  size_t width;
  const void* in;
  void* out;
  bool backwards;  ///< undo the step, from a table of `lines` by `width` or its transpose
};

void skew(const Tables& job, Scratch& scratch);

/// With an `order`, line i of the table lies at place order[i]. The width is then 64 at the least.
void transpose(const Tables& job, const uint32_t* order = nullptr);

}  // namespace binomseq::cpu
