// A pass for p = 3 to 13, on a tile of bytes in shared memory.
//
// A stage is p - 1 rounds of differences, or of sums to compose. For p = 3:
//
//     (a, b, c)  ->  (a, b - a, c - b)  ->  (a, b - a, c - 2b + a)
//
// A thread runs four such butterflies at once, one in each byte of its words. A *sweep* is one trip
// of the tile from shared memory through registers and back, and takes up to three digits for p =
// 3, two for p = 5, and otherwise one. The limit is the instructions that move single bytes, and
// for the larger p the arithmetic; docs/gpu.md has the counts.
#include <cassert>

#include "kernels/cuda/device/shared_tile.cuh"

namespace binomseq::gpu {
namespace {

struct SmallJob {
  PassJob job;
  TileShape shape;
};

/// a + b or a - b mod p in each byte. Adding 128 - p sets the top bit of those that reach p.
template <uint32_t p, Direction direction>
__device__ uint32_t step(uint32_t a, uint32_t b) {
  constexpr uint32_t ones = 0x01010101;
  const uint32_t sum = direction == Direction::compose ? a + b : a + p * ones - b;
  return sum - ((sum + (128 - p) * ones) >> 7 & ones) * p;
}

/// Each digit is p - 1 rounds of differences.
template <uint32_t p, Direction direction, uint32_t radix, uint32_t place = 1>
__device__ void butterfly(uint32_t (&x)[radix]) {
#pragma unroll
  for (uint32_t round = 1; round < p; ++round) {
#pragma unroll
    for (uint32_t i = radix - 1; i >= place; --i) {
      if (i / place % p >= round) x[i] = step<p, direction>(x[i], x[i - place]);
    }
  }
  if constexpr (place * p < radix) butterfly<p, direction, radix, place * p>(x);
}

/// `terms` is the radix, or less for the top digit of a prefix.
template <uint32_t p, Direction direction, uint32_t radix>
__device__ void sweep(uint8_t* elements, uint32_t count, uint32_t stride, uint32_t terms) {
  const Divisor columns(stride);
  const uint32_t butterflies = count / terms;
  const uint32_t quarter = divide_up(butterflies, 4U);
#pragma unroll 1
  for (uint32_t first = thread_index(); first < quarter; first += tuning::staged_threads) {
    // A lane past the end repeats the first, and stores the same values again.
    uint8_t* lanes[4];
#pragma unroll
    for (uint32_t lane = 0; lane < 4; ++lane) {
      const Division at =
          columns.divide(first + lane * quarter < butterflies ? first + lane * quarter : first);
      lanes[lane] = elements + at.quotient * terms * stride + at.remainder;
    }
    uint32_t x[radix];
#pragma unroll
    for (uint32_t i = 0; i < radix; ++i) {
      x[i] = radix > p || i < terms ? Layout<TermType::u8>::word_of([&](uint32_t lane) {
        return uint32_t{lanes[lane][i * stride]};
      })
                                    : 0;
    }
    butterfly<p, direction>(x);
#pragma unroll
    for (uint32_t i = 4; i < 4 * radix; ++i) {
      if (radix > p || i / 4 < terms) lanes[i % 4][i / 4 * stride] = x[i / 4] >> i % 4 * 8;
    }
  }
  barrier();
}

/// Takes digits in sweeps of the largest radix while it can, and then of smaller ones.
template <uint32_t p, Direction direction, uint32_t radix>
__device__ void sweeps(uint8_t* elements, uint32_t count, uint32_t stride, uint32_t span) {
#pragma unroll 1
  while (span > 1 && (radix == p || span % radix == 0)) {
    const uint32_t terms = radix > p || span >= p ? radix : span;
    sweep<p, direction, radix>(elements, count, stride, terms);
    stride *= terms;
    span /= terms;
  }
  if constexpr (radix > p) sweeps<p, direction, radix / p>(elements, count, stride, span);
}

template <uint32_t p, Direction direction>
__global__ void __launch_bounds__(tuning::staged_threads, tuning::resident_blocks)
    small_kernel(const SmallJob small) {
  constexpr uint32_t radix = p == 3 ? 27 : p == 5 ? 25 : p;
  const SharedTile<TermType::u8> tile(small.job, small.shape, block_index());
  tile.load_all();
  sweeps<p, direction, radix>(tile.elements(), tile.count(), small.shape.stride,
                              small.job.pass.span);
  tile.store_all();
}

template <Direction direction>
auto kernel_for(uint32_t prime) {
  if (prime == 3) return small_kernel<3, direction>;
  if (prime == 5) return small_kernel<5, direction>;
  if (prime == 7) return small_kernel<7, direction>;
  return prime == 11 ? small_kernel<11, direction> : small_kernel<13, direction>;
}

}  // namespace

cudaError_t stages_small(const PassJob& job, cudaStream_t stream) {
  assert(job.stages.prime != 2 && job.stages.prime <= largest_small_prime);
  assert(job.stages.type == TermType::u8);
  assert(job.pass.tile_terms() <= tuning::staged_tile_bytes);
  const TileShape shape(job.pass, job.stages.type);
  const auto kernel = job.stages.direction == Direction::compose
                          ? kernel_for<Direction::compose>(job.stages.prime)
                          : kernel_for<Direction::decompose>(job.stages.prime);
  return launch(kernel, {job.pass.tiles(), tuning::staged_threads, shape.bytes()}, stream,
                SmallJob{job, shape});
}

}  // namespace binomseq::gpu
