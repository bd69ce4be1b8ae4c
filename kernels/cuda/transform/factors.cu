// A pass as products on tensor cores, for any p and unpacked terms, where a line has at most 2560
// bytes. It serves the stages of every odd p that far, and the dense method for rows as short.
//
// A block copies a tile into shared memory, and multiplies it by each Kronecker factor of the pass
// (factor_plan.hpp), from one buffer to the other. For rows of 3^9 terms:
//
//     global -> buffer 0 -- lines of 243, step 1 --> buffer 1
//     global <- buffer 0 <- lines of 81, step 243 --'
//
// With two buffers, warps need not wait for each other within a factor, and the results can lie at
// the output's offset mod 16. The limit is the instructions that reduce and store single results,
// and that gather terms where the step is not 1. Products matter from a width of about 256.
#include <cassert>

#include "kernels/cuda/device/shared_tile.cuh"
#include "kernels/cuda/measure/shared_parts.cuh"
#include "kernels/cuda/transform/band.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t warps = tuning::factor_threads / warp_size;
constexpr uint32_t warp_lines = 16;

/// Room for a skew before a tile, and after it for the rest of a chunk and a word.
constexpr uint32_t margin_bytes = 64;
static_assert(size_t{2} * (tuning::factor_tile_bytes + margin_bytes) <= most_shared_bytes);

struct FactorJob {
  PassJob job;
  TileLayout layout;
  FactorPlan plan;
  PartMeasure measure;
  SumReducer reducer;
  uint32_t buffer_bytes;
};

template <TermType type, uint32_t squares, bool consecutive>
__device__ void run_band(const Sweep& sweep, const SumReducer& reducer, uint32_t first,
                         uint32_t turn) {
  const Band<type, squares, consecutive> band(sweep, reducer, first);
#pragma unroll 1
  for (uint32_t line = turn * warp_lines; line < sweep.lines; line += warps * warp_lines)
    band.multiply(line);
}

/// Warps take 16 lines in turn, and the turns go on from band to band, so that a tile of few long
/// lines keeps them all at work.
template <TermType type, bool consecutive>
__device__ void run_sweep(const Sweep& sweep, const SumReducer& reducer) {
  constexpr uint32_t limbs = element_bytes(type);
  const uint32_t squares = divide_up(sweep.factor.width, square_side / limbs);
  uint32_t turn = thread_index() / warp_size;
#pragma unroll 1
  for (uint32_t first = 0; first < squares; first += band_squares) {
    if (squares - first == 1) {
      run_band<type, 1, consecutive>(sweep, reducer, first, turn);
    } else if (squares - first == 2) {
      run_band<type, 2, consecutive>(sweep, reducer, first, turn);
    } else if (squares - first == 3) {
      run_band<type, 3, consecutive>(sweep, reducer, first, turn);
    } else {
      run_band<type, band_squares, consecutive>(sweep, reducer, first, turn);
    }
    turn = (turn - divide_up(sweep.lines, warp_lines)) % warps;
  }
}

/// Indexing a kernel's argument by a variable would copy it to local memory.
__device__ Factor factor_at(const FactorPlan& plan, uint32_t index) {
  Factor factor = plan.factors[0];
#pragma unroll
  for (uint32_t i = 1; i < FactorPlan::most_factors; ++i) {
    if (i == index) factor = plan.factors[i];
  }
  return factor;
}

template <TermType type>
__global__ void __launch_bounds__(tuning::factor_threads, tuning::resident_blocks)
    factor_kernel(const FactorJob job) {
  const SharedTile<type, tuning::factor_threads> tile(job.job, job.layout, block_index());
  const uint32_t buffer = shared_address();
  tile.load_all(buffer);
  barrier();
  uint32_t from = buffer + tile.input_skew();
#pragma unroll 1
  for (uint32_t i = 0; i < job.plan.count; ++i) {
    const Factor factor = factor_at(job.plan, i);
    const Sweep sweep{factor, tile.is_last() ? factor.last_lines : factor.lines, from,
                      buffer + (i % 2 == 0 ? job.buffer_bytes : 0) + tile.output_skew()};
    factor.step == 1 ? run_sweep<type, true>(sweep, job.reducer)
                     : run_sweep<type, false>(sweep, job.reducer);
    barrier();
    from = sweep.to;
  }
  if (job.measure.out == nullptr) return tile.store_all(from - tile.output_skew());
  const Pass& pass = job.job.pass;
  const uint64_t first = block_index() * pass.blocks_per_tile;
  const auto count = static_cast<uint32_t>(std::min(pass.blocks - first, pass.blocks_per_tile));
  measure_parts<type, tuning::factor_threads>({from, first, count}, job.measure);
}

/// For a tile whose runs have so many terms.
uint32_t lines_of(const Factor& factor, uint32_t run, bool unbroken) {
  if (!unbroken) return lines_per_block(std::min(run, factor.step));
  const uint32_t blocks = divide_up(run, factor.width * factor.step);
  return factor.step == 1 ? blocks : blocks * lines_per_block(factor.step);
}

FactorPlan with_lines(FactorPlan plan, const TileLayout& layout, TermType type) {
  for (uint32_t i = 0; i < plan.count; ++i) {
    Factor& factor = plan.factors[i];
    factor.reciprocal = UINT32_MAX / lines_per_block(factor.step) + 1;
    factor.lines = lines_of(factor, terms_in(type, layout.run), plan.pitch == 0);
    factor.last_lines = lines_of(factor, terms_in(type, layout.last_run), plan.pitch == 0);
  }
  return plan;
}

}  // namespace

cudaError_t multiply_factors(const PassJob& job, const FactorPlan& plan, const RowMeasure& measure,
                             cudaStream_t stream) {
  const TermType type = job.stages.type;
  const uint32_t bytes =
      bytes_of(type, plan.pitch == 0 ? job.pass.tile_terms() : job.pass.span * plan.pitch);
  assert(type != TermType::bit && bytes <= tuning::factor_tile_bytes);
  assert(plan.count >= 1 && plan.count <= FactorPlan::most_factors);
  assert(plan.pitch == 0 ? job.pass.unbroken() : plan.count == 1);
  assert(plan.pitch == 0 ||
         bytes_of(type, plan.pitch) % 16 == bytes_of(type, job.pass.stride) % 16);
  assert(plan.pitch == 0 || bytes_of(type, plan.pitch) >= bytes_of(type, job.pass.run) + 15);
  assert(measure.out == nullptr || job.pass.stride == 1);
  const TileLayout layout(job.pass, type, plan.pitch);
  const FactorJob factors{job,
                          layout,
                          with_lines(plan, layout, type),
                          PartMeasure(measure, job),
                          SumReducer(job.stages.prime),
                          round_up(bytes, 16U) + margin_bytes};
  const auto kernel = type == TermType::u8    ? factor_kernel<TermType::u8>
                      : type == TermType::u16 ? factor_kernel<TermType::u16>
                                              : factor_kernel<TermType::u32>;
  const Grid grid{job.pass.tiles(), tuning::factor_threads, size_t{2} * factors.buffer_bytes};
  return launch(kernel, grid, stream, factors);
}

}  // namespace binomseq::gpu
