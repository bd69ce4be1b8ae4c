// Generation by one Lucas product per term, for any p and length. A thread makes one packet.
//
// For a small p a level takes several digits, so its radix is at least the length of a packet. The
// levels above the lowest then step at most once in a packet, and are multiplied out only for that:
//
//     level 0      f7 f8 f0 f1 f2       a look-up and a product per term
//     the others   a  a  b  b  b
//
// Threads share nothing, so a block may span many rows, which makes this the kernel for short
// sums. It is bound by arithmetic.
#include <cassert>

#include "kernels/cuda/generate/output_row.cuh"
#include "kernels/cuda/generate/runs.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

struct LucasJob {
  WindowRows rows;
  Divisor packets;  // to a row
};

template <TermType type>
__device__ Packet lucas_packet(const OutputRow<type>& row, const Factors& factors, uint32_t packet,
                               uint32_t count) {
  if (factors.levels == 1)
    return row.gather(packet, [&](uint32_t n) { return factors.factor(0, n); });
  const uint32_t radix = factors.radix.value();
  const uint32_t begin = packet == 0 ? 0 : row.first_term(packet);
  const Division at = factors.split(0, begin);
  const uint32_t carry_at = factors.carry_at[0];
  const uint32_t left = carry_at - at.remainder + (at.remainder >= carry_at ? radix : 0);
  const bool steps = left < Layout<type>::per_packet && left < count - begin;
  const uint32_t first = factors.product(1, at.quotient);
  const uint32_t second = steps ? factors.product(1, at.quotient + 1) : 0;
  const uint32_t* column = factors.pool + factors.columns[0];
  const Modulus& modulus = factors.modulus;
  // For p < 256, a scalar times the Fraction of 1 is still exact enough.
  const uint32_t unit = Layout<type>::bits <= 8 ? modulus.divide(UINT32_MAX).quotient + 1 : 1;
  const uint32_t before = first * unit;
  const uint32_t after = second * unit;
  return row.gather(packet, [&](uint32_t n) {
    const uint32_t index = at.remainder + (n - begin);
    const uint32_t factor = column[std::min(index, index - radix)];
    const uint32_t scalar = n - begin < left ? before : after;
    return Layout<type>::bits <= 8 ? Fraction{scalar}.times(factor, modulus.prime())
                                   : modulus.multiply(factor, scalar);
  });
}

template <TermType type>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    lucas_kernel(const LucasJob job) {
  const Division place = job.packets.divide(block_index() * tuning::threads + thread_index());
  if (place.quotient >= job.rows.rows) return;
  const OutputRow<type> row(job.rows, place.quotient);
  if (place.remainder >= row.packets()) return;
  row.for_each_summand([&](const Factors& factors, bool add) {
    row.put_summand(place.remainder, lucas_packet(row, factors, place.remainder, job.rows.count),
                    add);
  });
}

}  // namespace

cudaError_t generate_lucas(const WindowRows& job, cudaStream_t stream) {
  assert(is_launchable(job) && job.factors.radix.value() >= terms_in(job.type, 16));
  const uint32_t packets = packets_per_row(job);
  const Grid grid{divide_up<uint64_t>(uint64_t{job.rows} * packets, tuning::threads),
                  tuning::threads};
  return with_type(job.type, [&](auto type) {
    return launch(lucas_kernel<type()>, grid, stream, LucasJob{job, Divisor(packets)});
  });
}

cudaError_t probe_image() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes,
                               reinterpret_cast<const void*>(lucas_kernel<TermType::u8>));
}

}  // namespace binomseq::gpu
