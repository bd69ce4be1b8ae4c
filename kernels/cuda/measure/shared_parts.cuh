// Linear complexity, weight and degree from coefficients that a block of threads has just made in
// shared memory, for any p. They then never reach global memory.
//
// The pass is that of the lowest digits, so its tile holds whole rows, or equal parts of longer
// ones. The threads are dealt to these parts in groups of a power of two. A group walks down its
// part, and for the complexity each thread stops at its first element that is not zero:
//
//     part      2 0 1 1 0 2 0 0 0 0
//     thread    1 0 3 2 1 0 3 2 1 0   <- from here
//     finds         3 4   6              the largest is the complexity
//
// Shuffles combine the results of a warp, and an atomic operation those of a row.
#pragma once

#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/measure/digit_sums.cuh"

namespace binomseq::gpu {

struct SharedParts {
  uint32_t address;
  uint64_t first;  ///< the number of the first part in the job
  uint32_t count;
};

/// A RowMeasure, with what the host can work out for it.
struct PartMeasure : RowMeasure {
  PartMeasure(const RowMeasure& measure, const PassJob& job)
      : RowMeasure(measure),
        span(job.pass.span),
        row_parts(out == nullptr ? 1 : length / span),
        sums(job.stages, out != nullptr && finding == Finding::degree ? span : 1) {}

  uint32_t span;
  WideDivisor row_parts;
  DigitSums sums;  ///< of one term, which costs nothing to make, unless the degree is wanted
};

/// Takes the elements before position `end`, `step` apart.
template <TermType type>
__device__ uint32_t weight_of(const Element<type>* elements, int end, int step) {
  uint32_t weight = 0;
  for (; end > 0; end -= step) {
    const uint32_t element = elements[end - 1];
    weight += type == TermType::bit ? count_ones(element) : element != 0 ? 1 : 0;
  }
  return weight;
}

/// What this thread finds in a part, as one of `group`.
template <TermType type>
__device__ uint32_t measure_part(const PartMeasure& measure, const SharedParts& parts,
                                 uint32_t part, uint32_t group) {
  const uint32_t count = measure.span / terms_per_element(type);
  const uint32_t address = parts.address + part * count * element_bytes(type);
  const uint32_t member = thread_index() & (group - 1);
  if (measure.finding == Finding::degree)
    return measure.sums.degree<type>(address, member, group, part * group);
  const auto* elements = shared_at<Element<type>>(address);
  const auto end = static_cast<int>(count - member);
  const auto step = static_cast<int>(group);
  return measure.finding == Finding::count ? weight_of<type>(elements, end, step)
                                           : end_of<type>(elements, end, step);
}

__device__ inline void add_to_row(const PartMeasure& measure, uint64_t part, uint32_t result) {
  const auto [row, place] =
      measure.row_parts.value() == 1 ? WideDivision{part, 0} : measure.row_parts.divide(part);
  if (measure.finding == Finding::count) return atomic_add(measure.out + row, result);
  atomic_max(measure.out + row, measure.finding == Finding::degree
                                    ? measure.sums.of(place) + result - 1
                                    : int64_t{place} * measure.span + result);
}

template <TermType type, uint32_t threads>
__device__ void measure_parts(const SharedParts& parts, const PartMeasure& measure) {
  uint32_t group_bits = 0;
  while (parts.count << (group_bits + 1) <= threads) ++group_bits;
  const uint32_t group = 1U << group_bits;
  const uint32_t lanes = group < warp_size ? group : warp_size;
#pragma unroll 1
  for (uint32_t first = 0; first < parts.count; first += threads >> group_bits) {
    const uint32_t part = first + (thread_index() >> group_bits);
    uint32_t result = part < parts.count ? measure_part<type>(measure, parts, part, group) : 0;
    for (uint32_t distance = 1; distance < lanes; distance *= 2) {
      const uint32_t other = shuffle_xor(whole_warp, result, distance);
      result = measure.finding == Finding::count ? result + other : std::max(result, other);
    }
    if ((thread_index() & (lanes - 1)) == 0 && result != 0)
      add_to_row(measure, parts.first + part, result);
  }
}

}  // namespace binomseq::gpu
