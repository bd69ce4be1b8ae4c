// Generation by expanding and multiplying, for any p and length.
//
// Up to p neighbouring places of a level share their place at the level above, and so the product
// of all higher factors. A block takes a packet per thread of one row, and works from the top level
// down, between two buffers in shared memory:
//
//     products of level j + 1      a              b
//     expanded                     a    a    a    b    b    b
//     times column j               af0  af1  af2  bf0  bf1  bf2
//
// It is bound by arithmetic, at about p / (p - 1) products per term.
#include <cassert>

#include "kernels/cuda/generate/output_row.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

struct HornerJob {
  WindowRows rows;
  Divisor blocks;  // to a row
};

/// A level has at most half the places of the one below, and one more at each end.
template <TermType type>
constexpr uint32_t most_places = Layout<type>::per_packet / 2 * tuning::threads + 2;

__device__ uint32_t place_at(const Factors& factors, uint32_t level, uint32_t term) {
  for (uint32_t below = 0; below < level; ++below) term = factors.split(below, term).quotient;
  return term;
}

template <TermType type>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    horner_kernel(const HornerJob job) {
  const Division place = job.blocks.divide(block_index());
  const OutputRow<type> row(job.rows, place.quotient);
  const uint32_t first_packet = place.remainder * tuning::threads;
  const uint32_t begin = first_packet == 0 ? 0 : row.first_term(first_packet);
  const uint32_t end = std::min(row.first_term(first_packet + tuning::threads), job.rows.count);
  if (begin >= end) return;
  const auto products = [](uint32_t level) {
    return reinterpret_cast<Element<type>*>(shared_memory()) + level % 2 * most_places<type>;
  };

  row.for_each_summand([&](const Factors& factors, bool add) {
    uint32_t first_above = 0;
    const auto product = [&](uint32_t level, uint32_t at) {
      if (level + 1 == factors.levels) return factors.factor(level, at);
      const Division parts = factors.split(level, at);
      return factors.modulus.multiply(products(level + 1)[parts.quotient - first_above],
                                      factors.factor(level, parts.remainder));
    };
    for (uint32_t level = factors.levels - 1; level > 0; --level) {
      const uint32_t first = place_at(factors, level, begin);
      const uint32_t last = place_at(factors, level, end - 1);
      for (uint32_t at = first + thread_index(); at <= last; at += tuning::threads)
        products(level)[at - first] = product(level, at);
      first_above = first;
      barrier();
    }
    const uint32_t packet = first_packet + thread_index();
    row.put_summand(packet, row.gather(packet, [&](uint32_t n) { return product(0, n); }), add);
    barrier();
  });
}

}  // namespace

cudaError_t generate_horner(const WindowRows& job, cudaStream_t stream) {
  assert(is_launchable(job));
  const uint32_t blocks = divide_up(packets_per_row(job), tuning::threads);
  return with_type(job.type, [&](auto type) {
    const Grid grid{uint64_t{job.rows} * blocks, tuning::threads,
                    2 * most_places<type()> * element_bytes(type())};
    return launch(horner_kernel<type()>, grid, stream, HornerJob{job, Divisor(blocks)});
  });
}

}  // namespace binomseq::gpu
