// Linear complexity and weight from rows of coefficients that a block has just made in shared
// memory, for any p. They then never reach global memory, and a measure reads its input once.
//
// The block's threads are dealt to the rows in groups of a power of two. A group walks down its
// row, and for the complexity each thread stops at its first element that is not zero:
//
//     row       2 0 1 1 0 2 0 0 0 0
//     thread    1 0 3 2 1 0 3 2 1 0   <- from here
//     finds         3 4   6              the largest is the complexity
#pragma once

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

struct SharedRows {
  const uint8_t* data;
  uint64_t first;  ///< the number of the first row in the job
  uint32_t count;
  uint32_t elements;  ///< in a row
};

/// Takes the elements before position `end`, `step` apart.
template <TermType type>
__device__ uint32_t measure_part(const Element<type>* row, int end, int step, bool counts) {
  uint32_t weight = 0;
  if (counts) {
    for (; end > 0; end -= step)
      weight += type == TermType::bit ? count_ones(row[end - 1]) : row[end - 1] != 0 ? 1 : 0;
    return weight;
  }
  while (end > 0 && row[end - 1] == 0) end -= step;
  if (end <= 0) return 0;
  const uint32_t last = row[end - 1];
  return type == TermType::bit ? 8 * end - count_ones((last - 1) & ~last) : end;
}

template <TermType type, uint32_t threads>
__device__ void measure_rows(const SharedRows& rows, const RowMeasure& measure) {
  uint32_t group_bits = 0;
  while (rows.count << (group_bits + 1) <= threads) ++group_bits;
  const uint32_t group = 1U << group_bits;
  const uint32_t lanes = group < warp_size ? group : warp_size;
  const auto end = static_cast<int>(rows.elements - (thread_index() & (group - 1)));
#pragma unroll 1
  for (uint32_t first = 0; first < rows.count; first += threads >> group_bits) {
    const uint32_t row = first + (thread_index() >> group_bits);
    uint32_t result = 0;
    if (row < rows.count) {
      const auto* elements =
          reinterpret_cast<const Element<type>*>(rows.data) + row * rows.elements;
      result = measure_part<type>(elements, end, static_cast<int>(group), measure.counts);
    }
    for (uint32_t distance = 1; distance < lanes; distance *= 2) {
      const uint32_t other = shuffle_xor(whole_warp, result, distance);
      result = measure.counts ? result + other : std::max(result, other);
    }
    if ((thread_index() & (lanes - 1)) != 0 || result == 0) continue;
    uint64_t* out = measure.out + rows.first + row;
    measure.counts ? atomic_add(out, result) : atomic_max(out, result);
  }
}

}  // namespace binomseq::gpu
