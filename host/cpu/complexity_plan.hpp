// How the CPU finds the linear complexity of rows of one shape. The choice is a pure function of
// that shape, and complexity.cpp runs its steps.
//
// The complexity is the position after the last coefficient that is not zero, and so needs less
// than the whole transform. There are two ways to shorten a row:
//
// 1. Its last block of coefficients is the transform of the sum of its blocks, as the last column
//    of the inverse matrix is all ones. One read decides a random row, but not one whose sum is
//    zero:
//
//        012 122 200   sum ->   001   transform ->   001, so the complexity is 6 + 3
//        012 122 202   sum ->   000   so the complexity is at most 6
//
// 2. The method of Games and Chan decides any row. It runs the top stages, and goes on in the
//    highest block that is not zero. All its steps together cost little more than the first:
//
//        012 122 202   top stage ->   012 110 000   so the complexity is 3 + that of 110
#pragma once

#include <vector>

#include <binomseq/field.hpp>

namespace binomseq::cpu {

struct ComplexityStep {
  enum class Kind : uint8_t {
    // These leave shorter rows.
    sum_blocks,
    keep_block,       ///< a step of Games and Chan's for p <= 7, on many rows
    keep_long_block,  ///< the same for any p, on one row and all threads
    pack,

    // These give the complexities.
    summed_lanes,  ///< sum the blocks and measure the sum, with a row to a lane
    lanes,         ///< measure whole rows, with a row to a lane
    sum_terms,     ///< the sum of p terms is their last coefficient; if that is zero, transform
    transform
  };

  Kind kind;
  uint64_t length;  ///< of the rows after the step
};

struct ComplexityPlan {
  /// By sums: a result of 0 may only mean that the sum was zero. Empty where it would not be
  /// quicker.
  std::vector<ComplexityStep> shortcut;
  /// By Games and Chan's method.
  std::vector<ComplexityStep> exact;
  /// Whether the exact steps cost so little more that the first rows should decide between the two.
  bool probes = false;
};

ComplexityPlan plan_complexity(const Field& field, TermType type, uint64_t length, uint64_t rows);

}  // namespace binomseq::cpu
