// A stage of any p whose radix is at most 5120, as a convolution of 512 to 8192 points. A block
// takes one line, and all of it stays in registers and shared memory, so a term is read and written
// once, and the work may be in place:
//
//     read, / n!  ->  for each prime: forward, * spectrum, backward, add up  ->  * k!, write
//
// It is bound by integer multiplications. The lines of a second digit are columns, whose blocks
// leave it to L2 to join their accesses into sectors.
#include <cassert>

#include "kernels/cuda/transform/ntt_terms.cuh"

namespace binomseq::gpu::ntt {
namespace {

template <class Ring, uint32_t levels>
__global__ void __launch_bounds__(TileRounds<levels>::threads, 1)
    short_kernel(const Convolution job) {
  LineEnds<Ring> ends(job, block_index(), thread_index(), TileRounds<levels>::threads);
  ends.read();
#pragma unroll 1
  for (uint32_t prime = 0; prime < Ring::prime_count(job.product); ++prime) {
    Points x;
    ends.copy_points(x);
    TileRounds<levels>(job.product, prime, 0).template convolve<LineEnds<Ring>::sizes>(x);
    ends.add(x, job.product.primes[prime]);
  }
  ends.write(false);
}

template <class Ring>
cudaError_t launch_short(const Convolution& job, cudaStream_t stream) {
  return with_tile_levels(job.product.levels, [&](auto levels) {
    using Tile = TileRounds<levels()>;
    return launch(short_kernel<Ring, levels()>,
                  {job.lines.count, Tile::threads, Tile::shared_bytes}, stream, job);
  });
}

}  // namespace

cudaError_t convolve_short(const Convolution& job, cudaStream_t stream) {
  assert(is_well_formed(job) && job.product.levels <= tile_levels);
  if (job.lines.type == TermType::u32) return launch_short<WideRing>(job, stream);
  return job.product.prime_count == 1 ? launch_short<OnePrimeRing>(job, stream)
                                      : launch_short<NarrowRing>(job, stream);
}

}  // namespace binomseq::gpu::ntt
