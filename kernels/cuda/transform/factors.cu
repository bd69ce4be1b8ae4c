// A pass as products on tensor cores, for any p and unpacked terms, where a line has at most 2560
// bytes. It serves the stages of every odd p that far, and the dense method for rows as short.
//
// A block copies a tile into shared memory, and multiplies it by each Kronecker factor of the pass
// (factor_plan.hpp), from one buffer to the other. For rows of 3^9 terms:
//
//     global -- fetch --> buffer 1 -- align --> buffer 0 -- lines of 243, along --> buffer 1
//     global <------------- store ------------- buffer 0 <- lines of 81, across ---'
//
// With two buffers, warps need not wait for each other within a factor. Several blocks share a
// multiprocessor, so one computes while another's tile is on its way.
#include <cassert>

#include "kernels/cuda/device/shared_tile.cuh"
#include "kernels/cuda/measure/run_measure.cuh"
#include "kernels/cuda/transform/lines.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

struct FactorJob {
  PassJob job;
  TileLayout layout;
  RunMeasure measure;
  SumReducer reducer;
  uint32_t buffer_bytes;
  uint32_t count;
  Sweep sweeps[FactorPlan::most_factors] = {};
};

/// Makes one column of squares of results, for `count` bundles from `first` on.
template <uint32_t count, class Lines>
__device__ void multiply(const Sweep& sweep, const Lines& lines, const SumReducer& reducer,
                         uint32_t first, uint32_t column) {
  const Packet* matrix =
      sweep.matrix + squares_before(column) * 2 * warp_size + thread_index() % warp_size;
  Square next = {{matrix[0], matrix[warp_size]}};
  uint32_t starts[count];
  lines.find_starts(first, starts);
  BundleSums sums[count] = {};
#pragma unroll 1
  for (uint32_t row = 0; row <= column; ++row) {
    // A square may come from L2, so the next is on its way during the products with this one.
    const Square square = next;
    matrix += 2 * warp_size;
    if (row < column) next = {{matrix[0], matrix[warp_size]}};
    const uint32_t address = lines.address(row);
#pragma unroll
    for (uint32_t i = 0; i < count; ++i) lines.add(sums[i], address + starts[i], square);
  }
  if (sweep.may_overflow) {
#pragma unroll
    for (uint32_t i = 0; i < 16 * count; ++i) {
      uint32_t& sum = sums[i / 16][i / 4 % 4][i % 4];
      sum = reducer.shrink(sum);
    }
  }
  lines.store(sums, first, starts, column, reducer);
}

/// The longest tasks are dealt first, to the warps in the order 0 1 2 3 3 2 1 0, so that all get
/// about the same work.
template <class Lines>
__device__ void run_sweep(const Sweep& sweep, const Lines& lines, const SumReducer& reducer) {
  const uint32_t warps = block_threads() / warp_size;
  const uint32_t last = sweep.squares - 1;
  uint32_t turn = thread_index() / warp_size;
#pragma unroll 1
  for (uint32_t dealt = 0; dealt + turn < sweep.tasks; dealt += warps, turn = warps - 1 - turn) {
    const uint32_t task = dealt + turn;
    const uint32_t rest = task - sweep.group_tasks;
    if (task < sweep.group_tasks) {
      const auto [from_last, group] = sweep.groups.divide(task);
      multiply<group_bundles>(sweep, lines, reducer, group * group_bundles, last - from_last);
    } else if (rest <= last && (sweep.bundles & 2) != 0) {
      multiply<2>(sweep, lines, reducer, sweep.bundles & ~3U, last - rest);
    } else {
      multiply<1>(sweep, lines, reducer, sweep.bundles - 1, sweep.tasks - 1 - task);
    }
  }
}

template <TermType type>
__global__ void __launch_bounds__(tuning::resident_factor_threads, 1)
    factor_kernel(const __grid_constant__ FactorJob job) {
  const SharedTile<type> tile(job.job, job.layout, block_index());
  uint32_t from = shared_address() + FactorPlan::margin_bytes;
  uint32_t to = from + job.buffer_bytes;
  const auto turn_buffers = [&] {
    barrier();
    const uint32_t filled = to;
    to = from;
    from = filled;
  };
  tile.fetch(from);
  barrier();
  tile.align(from, to);
  turn_buffers();
  if (job.sweeps[0].is_along) {
    run_sweep(job.sweeps[0], LinesAlong<type>(job.sweeps[0], from, to), job.reducer);
    turn_buffers();
  }
  if constexpr (type != TermType::u32) {
#pragma unroll 1
    for (uint32_t i = job.sweeps[0].is_along ? 1 : 0; i < job.count; ++i) {
      const Sweep sweep = job.sweeps[i];
      run_sweep(sweep, LinesAcross<type>(sweep, from, to), job.reducer);
      turn_buffers();
    }
  }
  job.measure.out == nullptr ? tile.store(from) : job.measure.template take<type>(from);
}

}  // namespace

cudaError_t multiply_factors(const PassJob& job, const FactorPlan& plan, const FactorTables& tables,
                             const RowMeasure& measure, cudaStream_t stream) {
  const TermType type = job.stages.type;
  assert(type != TermType::bit && plan.count >= 1 && plan.count <= FactorPlan::most_factors);
  assert(type != TermType::u32 || (plan.count == 1 && plan.factors[0].step == 0));
  assert(plan.pitch % 32 == 16 && plan.pitch >= round_up(plan.run, 16U) + (plan.unbroken ? 0 : 16));
  assert(plan.run <= 16 * plan.threads);
  assert(measure.out != nullptr ? job.pass.stride == 1 : !plan.unbroken || plan.run >= 16);
  FactorJob factors{job,
                    TileLayout(job.pass, type, plan),
                    RunMeasure(measure, job, plan, tables.digit_sums),
                    SumReducer(job.stages.prime),
                    plan.buffer_bytes(),
                    plan.count};
  for (uint32_t i = 0; i < plan.count; ++i)
    factors.sweeps[i] = Sweep(plan.factors[i], plan, job.stages, tables.matrices[i]);
  const auto kernel = type == TermType::u8    ? factor_kernel<TermType::u8>
                      : type == TermType::u16 ? factor_kernel<TermType::u16>
                                              : factor_kernel<TermType::u32>;
  const Grid grid{factors.layout.tiles(), plan.threads, plan.shared_bytes()};
  cudaError_t status = factors.measure.prepare(stream);
  if (status == cudaSuccess && grid.shared_bytes > most_shared_bytes)
    status = allow_all_shared_memory(kernel);
  return status == cudaSuccess ? launch(kernel, grid, stream, factors) : status;
}

}  // namespace binomseq::gpu
