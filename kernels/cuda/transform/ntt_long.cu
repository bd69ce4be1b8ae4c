// A stage of any p as a convolution of 2^14 to 2^22 points, which no block holds. The outer rounds
// are a launch each, on work space in global memory, until the rest falls into independent tiles.
// So one line is spread over many blocks. For 2^18 points:
//
//     launch    read      outer         tiles          outer     write
//     stride    2^14      2^10     64, 4, 1, 4, 64     2^10      2^14
//               '--- forward ---------------''--------- backward ----'
//
// The work space holds each line's points for one prime after another. Tiles are bound by integer
// multiplications, and the other launches by memory, or by L2 where the work space fits it.
#include <cassert>

#include "kernels/cuda/transform/ntt_terms.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu::ntt {
namespace {

constexpr uint32_t outer_threads = tuning::ntt_outer_threads;

struct LongJob {
  Convolution job;
  bool adds;
  int32_t* work;
};

struct RoundJob {
  Product product;
  int32_t* work;
  uint32_t stride_levels;
};

/// Which of a launch's transforms a thread works on, and which of that one's threads it is.
struct Place {
  __device__ explicit Place(const Product& product)
      : threads(product.points() / round_points),
        transform((block_index() * outer_threads) >> (product.levels - round_levels)),
        thread((block_index() * outer_threads + thread_index()) & (threads - 1)) {}

  uint32_t threads;
  uint32_t transform;
  uint32_t thread;
};

Grid outer_grid(const Product& product, uint32_t transforms) {
  return {uint64_t{transforms} * (product.points() / round_points / outer_threads), outer_threads};
}

template <class Ring>
__global__ void __launch_bounds__(outer_threads, 1) read_kernel(const LongJob all) {
  const Product& product = all.job.product;
  const Place place(product);
  LineEnds<Ring> ends(all.job, place.transform, place.thread, place.threads);
  ends.read();
  int32_t* work = all.work + place.transform * product.work_per_line() + place.thread;
#pragma unroll 1
  for (uint32_t prime = 0; prime < product.prime_count; ++prime, work += product.points()) {
    Points x;
    ends.copy_points(x);
    Rounds(product, prime).forward<round_levels, LineEnds<Ring>::sizes>(x, 0);
    store_points(x, work, place.threads);
  }
}

template <bool is_forward>
__global__ void __launch_bounds__(outer_threads, 1) outer_kernel(const RoundJob job) {
  const Place place(job.product);
  const Rounds rounds(job.product, place.transform % job.product.prime_count);
  const uint32_t stride = 1U << job.stride_levels;
  int32_t* work =
      job.work + (place.transform << job.product.levels) + first_point(place.thread, stride);
  Points x;
  load_points(x, work, stride);
  if constexpr (is_forward) {
    rounds.forward(x, place.thread >> job.stride_levels);
  } else {
    rounds.backward(x, stride, place.thread & (stride - 1));
  }
  store_points(x, work, stride);
}

template <uint32_t levels>
__global__ void __launch_bounds__(TileRounds<levels>::threads, 1) tile_kernel(const RoundJob job) {
  const uint32_t outer_levels = job.product.levels - levels;
  const TileRounds<levels> tile(job.product,
                                (block_index() >> outer_levels) % job.product.prime_count,
                                block_index() & ((1U << outer_levels) - 1));
  int32_t* work = job.work + (block_index() << levels) + thread_index();
  Points x;
  load_points(x, work, TileRounds<levels>::threads);
  tile.convolve(x);
  store_points(x, work, TileRounds<levels>::threads);
}

template <class Ring>
__global__ void __launch_bounds__(outer_threads, 1) write_kernel(const LongJob all) {
  const Product& product = all.job.product;
  const Place place(product);
  LineEnds<Ring> ends(all.job, place.transform, place.thread, place.threads);
  const int32_t* work = all.work + place.transform * product.work_per_line() + place.thread;
#pragma unroll 1
  for (uint32_t prime = 0; prime < product.prime_count; ++prime, work += product.points()) {
    Points x;
    load_points(x, work, place.threads);
    Rounds(product, prime).backward(x, place.threads, place.thread);
    ends.add(x, product.primes[prime]);
  }
  ends.write(all.adds);
}

/// All that lies between the outermost rounds.
cudaError_t convolve_points(const Product& product, int32_t* work, uint32_t lines,
                            cudaStream_t stream) {
  const uint32_t outermost = product.levels - round_levels;
  const uint32_t inner = levels_in_tile(product.levels);
  const uint32_t transforms = lines * product.prime_count;
  cudaError_t status = forward_to_tiles(product, outermost - round_levels, work, lines, stream);
  if (status != cudaSuccess) return status;
  status = with_tile_levels<tile_levels - round_levels + 1>(inner, [&](auto levels) {
    using Tile = TileRounds<levels()>;
    return launch(tile_kernel<levels()>,
                  {transforms << (product.levels - inner), Tile::threads, Tile::shared_bytes},
                  stream, RoundJob{product, work, 0});
  });
  for (uint32_t at = inner; at < outermost && status == cudaSuccess; at += round_levels) {
    status = launch(outer_kernel<false>, outer_grid(product, transforms), stream,
                    RoundJob{product, work, at});
  }
  return status;
}

template <class Ring>
cudaError_t launch_long(const LongJob& all, cudaStream_t stream) {
  const Grid grid = outer_grid(all.job.product, all.job.lines.count);
  cudaError_t status = launch(read_kernel<Ring>, grid, stream, all);
  if (status == cudaSuccess)
    status = convolve_points(all.job.product, all.work, all.job.lines.count, stream);
  return status == cudaSuccess ? launch(write_kernel<Ring>, grid, stream, all) : status;
}

}  // namespace

cudaError_t forward_to_tiles(const Product& product, uint32_t stride_levels, int32_t* work,
                             uint32_t lines, cudaStream_t stream) {
  cudaError_t status = cudaSuccess;
  for (uint32_t at = stride_levels; at >= levels_in_tile(product.levels) && status == cudaSuccess;
       at -= round_levels) {
    status = launch(outer_kernel<true>, outer_grid(product, lines * product.prime_count), stream,
                    RoundJob{product, work, at});
  }
  return status;
}

cudaError_t convolve_long(const Convolution& job, bool adds, int32_t* work, cudaStream_t stream) {
  assert(is_well_formed(job));
  assert(job.product.levels > tile_levels && job.product.levels <= most_levels);
  assert(uint64_t{job.lines.count} * job.product.work_per_line() <= UINT32_MAX);
  return job.lines.type == TermType::u32 ? launch_long<WideRing>({job, adds, work}, stream)
                                         : launch_long<NarrowRing>({job, adds, work}, stream);
}

}  // namespace binomseq::gpu::ntt
