// The twiddles and the spectrum of a convolution of any size. They take 20 bytes a point and prime,
// so making them here, for about the work of one more line, is quicker than sending them:
//
//     three powers of the root, one for each byte of the exponent  ->  a twiddle
//     weights  ->  points  ->  forward rounds, as for a line  ->  * scale  ->  spectrum
#include <cassert>

#include "kernels/cuda/transform/ntt_rounds.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu::ntt {
namespace {

struct SpectrumJob {
  Product product;
  Weights weights;
  int32_t* work;
};

/// The exponent counts mod 2^most_levels.
__device__ Factor power_of_root(uint32_t exponent, const Prime& prime) {
  const LazyField field(prime);
  const int32_t low =
      field.multiply(prime.powers[0][exponent & 0xFF].value, prime.powers[1][exponent >> 8 & 0xFF]);
  return factor_of(field.multiply(low, prime.powers[2][exponent >> 16 & 0xFF]), prime);
}

/// A thread for each forward twiddle, and so for two backward ones.
__global__ void __launch_bounds__(tuning::threads) twiddle_kernel(const Product product) {
  const uint32_t half = product.points() / 2;
  const uint32_t index = block_index() * tuning::threads + thread_index();
  const uint32_t which = index >> (product.levels - 1);
  const uint32_t i = index & (half - 1);
  const Prime& prime = product.primes[which];
  product.forward[index] = power_of_root(reverse_bits(i) >> (33 - most_levels), prime);
#pragma unroll
  for (uint32_t upper = 0; upper < 2; ++upper) {
    // Entry m + j, with m a power of two and j < m, is the root of order 2 m to the power -j.
    // Shifting out the leading one leaves j / m as a binary fraction.
    const uint32_t at = i + upper * half;
    const uint32_t fraction = at << leading_zeros(at | 1) << 1;
    product.backward[which * product.points() + at] =
        power_of_root(0 - (fraction >> (33 - most_levels)), prime);
  }
}

__global__ void __launch_bounds__(tuning::threads) weight_kernel(const SpectrumJob job) {
  const uint32_t points = job.product.points();
  const uint32_t point = block_index() * tuning::threads + thread_index();
  int32_t weight = 0;
  if (point < job.weights.after) weight = job.weights.at[point];
  if (points - point <= job.weights.before) weight = *(job.weights.at - (points - point));
  for (uint32_t at = point; at < job.product.work_per_line(); at += points)
    store(job.work + at, weight * job.weights.sign);
}

template <uint32_t levels>
__global__ void __launch_bounds__(TileRounds<levels>::threads, 1)
    spectrum_kernel(const SpectrumJob job) {
  const uint32_t outer_levels = job.product.levels - levels;
  const uint32_t which = block_index() >> outer_levels;
  const Prime& prime = job.product.primes[which];
  const TileRounds<levels> tile(job.product, which, block_index() & ((1U << outer_levels) - 1));
  Points x;
  load_points(x, job.work + (block_index() << levels) + thread_index(),
              TileRounds<levels>::threads);
  tile.forward(x);
  TwoFactors pairs[round_points / 2];
#pragma unroll
  for (uint32_t j = 0; j < round_points; ++j)
    pairs[j / 2].factors[j % 2] = factor_of(tile.field().multiply(x[j], prime.scale), prime);
#pragma unroll
  for (uint32_t j = 0; j < round_points / 2; ++j) tile.spectrum(j) = pairs[j];
}

}  // namespace

cudaError_t fill_twiddles(const Product& product, cudaStream_t stream) {
  static_assert((1 << least_levels) / 2 % tuning::threads == 0);
  assert(product.levels >= least_levels && product.levels <= most_levels);
  return launch(twiddle_kernel, {product.work_per_line() / 2 / tuning::threads, tuning::threads},
                stream, product);
}

cudaError_t fill_spectrum(const Product& product, const Weights& weights, int32_t* work,
                          cudaStream_t stream) {
  assert(weights.before + weights.after <= product.points());
  const SpectrumJob job{product, weights, work};
  cudaError_t status =
      launch(weight_kernel, {product.points() / tuning::threads, tuning::threads}, stream, job);
  if (status == cudaSuccess)
    status = forward_to_tiles(product, product.levels - round_levels, work, 1, stream);
  if (status != cudaSuccess) return status;
  return with_tile_levels(levels_in_tile(product.levels), [&](auto levels) {
    using Tile = TileRounds<levels()>;
    return launch(spectrum_kernel<levels()>,
                  {product.work_per_line() >> levels(), Tile::threads, Tile::shared_bytes}, stream,
                  job);
  });
}

}  // namespace binomseq::gpu::ntt
