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
  const uint32_t* byte_columns;
  uint32_t unit;    // the Fraction of 1, for p < 256
  Divisor packets;  // to a row
};

/// The products of the levels above the lowest, at `place` and, if it `steps`, at the next place.
__device__ uint2 upper_products(const Factors& factors, uint32_t place, bool steps) {
  if (factors.levels == 2)
    return {factors.factor(1, place), steps ? factors.factor(1, place + 1) : 0};
  const Division at = factors.split(1, place);
  const uint32_t above = factors.product(2, at.quotient);
  const uint32_t first = factors.modulus.multiply(above, factors.factor(1, at.remainder));
  if (!steps) return {first, 0};
  const uint32_t next = at.remainder + 1;
  if (next == factors.carry_at[1] || next == factors.radix.value())
    return {first, factors.product(1, place + 1)};
  return {first, factors.modulus.multiply(above, factors.factor(1, next))};
}

/// Terms outside the row come out as anything, and may read the pool's margin.
template <TermType type>
__device__ Packet lucas_packet(const LucasJob& job, const Factors& factors, uint32_t first_term) {
  using Terms = Layout<type>;
  const uint32_t count = job.rows.count;
  const uint32_t* column = factors.pool + factors.columns[0];
  if (factors.levels == 1) return packet_of<type>([&](uint32_t /*i*/) { return *column; });
  const uint32_t radix = factors.radix.value();
  const uint32_t begin = first_term < count ? first_term : 0;
  const uint32_t skipped = begin - first_term;
  const Division at = factors.split(0, begin);
  const uint32_t carry_at = factors.carry_at[0];
  const uint32_t left = carry_at - at.remainder + (at.remainder >= carry_at ? radix : 0);
  const uint2 upper =
      upper_products(factors, at.quotient, left < Terms::per_packet && left < count - begin);

  // Terms from `carry` on have the second product.
  const uint32_t carry = std::min(left, +Terms::per_packet) + skipped;
  const Modulus& modulus = factors.modulus;
  // For p < 256, a scalar times the Fraction of 1 is still exact enough.
  const uint32_t unit = Terms::bits <= 8 ? job.unit : 1;
  const uint32_t first = upper.x * unit;
  const uint32_t second = upper.y * unit;
  if (type == TermType::u8) {
    const Unaligned bytes(job.byte_columns,
                          byte_margin + 2 * factors.columns[0] + at.remainder - skipped);
    return scaled<type>(bytes.read(), carry, Fraction{first}, Fraction{second}, modulus.prime());
  }
  // Terms from `wrap` on begin the column again.
  const uint32_t wrap = std::min(radix - at.remainder, +Terms::per_packet) + skipped;
  const uint32_t* before_wrap = column + at.remainder - skipped;
  const uint32_t* after_wrap = column - std::min(wrap, +Terms::per_packet);
  return packet_of<type>([&](uint32_t i) {
    const uint32_t factor = (i < wrap ? before_wrap : after_wrap)[i];
    const uint32_t scalar = i < carry ? first : second;
    return Terms::bits <= 8 ? Fraction{scalar}.times(factor, modulus.prime())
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
    const uint32_t first_term = row.first_term(place.remainder);
    row.put_summand(place.remainder, lucas_packet<type>(job, factors, first_term), add);
  });
}

}  // namespace

cudaError_t generate_lucas(const WindowRows& job, const uint32_t* byte_columns,
                           cudaStream_t stream) {
  assert(is_launchable(job) && job.factors.radix.value() >= terms_in(job.type, 16));
  const uint32_t packets = packets_per_row(job);
  const Grid grid{divide_up<uint64_t>(uint64_t{job.rows} * packets, tuning::threads),
                  tuning::threads};
  return with_type(job.type, [&](auto type) {
    return launch(lucas_kernel<type()>, grid, stream,
                  LucasJob{job, byte_columns, UINT32_MAX / job.factors.modulus.prime() + 1,
                           Divisor(packets)});
  });
}

cudaError_t probe_image() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes,
                               reinterpret_cast<const void*>(lucas_kernel<TermType::u8>));
}

}  // namespace binomseq::gpu
