// The two forms in which dense.cu takes a matrix: a stored panel, or for one digit the factorial
// tables. Each offers `columns()` columns from `first()` on, and may scale a term before the sums
// and a result after them.
#pragma once

#include "kernels/cuda/transform/sums.cuh"

namespace binomseq::gpu {

struct PanelMatrix {
  Panel panel;

  BINOMSEQ_HOST_DEVICE uint32_t first() const { return panel.first; }
  BINOMSEQ_HOST_DEVICE uint32_t columns() const { return panel.columns; }

  __device__ PanelEntries entries(uint32_t row, uint32_t column) const {
    return {panel, row, column};
  }
  __device__ static uint32_t scale_term(uint32_t /*n*/, uint32_t term) { return term; }
  __device__ static uint32_t scale_result(uint32_t /*k*/, uint32_t sum) { return sum; }
};

/// Once terms and results are scaled by factorials, entry (n, k) of one digit's matrix is
/// weight[k - n]. So it takes no memory of its own, and all its columns go in one launch.
struct DigitMatrix {
  struct Entries {
    const uint32_t* weight;

    __device__ Packet get() const { return {{weight[0], weight[1], weight[2], weight[3]}}; }
    __device__ void next_row() { --weight; }
  };

  Modulus modulus;
  FactorialTables tables;
  uint32_t radix;

  BINOMSEQ_HOST_DEVICE static uint32_t first() { return 0; }
  BINOMSEQ_HOST_DEVICE uint32_t columns() const { return radix; }

  __device__ Entries entries(uint32_t row, uint32_t column) const {
    return {tables.weight + column - row};
  }
  __device__ uint32_t scale_term(uint32_t n, uint32_t term) const {
    return modulus.multiply(term, tables.inverse[n]);
  }
  __device__ uint32_t scale_result(uint32_t k, uint32_t sum) const {
    return modulus.multiply(sum, tables.factorial[k]);
  }
};

}  // namespace binomseq::gpu
