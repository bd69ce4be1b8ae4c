// Stages for larger p, each a triangular product in shared memory. Scaled by factorials the matrix
// is one row of weights, so no table has p^2 entries. Bound by arithmetic, at p / 2 products a
// term.
#include "kernels/cuda/shared_tile.cuh"

namespace binomseq::gpu {
namespace {

struct TriangularJob {
  PassJob job;
  TileShape shape;
  Modulus modulus;
};

template <class T>
__device__ void stage(const TriangularJob& job, T* cells, uint32_t count, uint32_t stride,
                      uint32_t radix) {
  const Modulus& modulus = job.modulus;
  const FactorialTables& tables = job.job.tables;
  const Divisor columns(stride);
  const Divisor digits(radix);
  const auto digit_of = [&](uint32_t i) {
    return digits.divide(columns.divide(i).quotient).remainder;
  };
  for (uint32_t i = thread_index(); i < count; i += tuning::staged_threads) {
    cells[i] = modulus.multiply(cells[i], tables.inverse[digit_of(i)]);
  }
  barrier();

  // A result needs no later cell, so going backwards they can take their inputs' places.
  for (uint32_t end = round_up(count, tuning::staged_threads); end != 0;
       end -= tuning::staged_threads) {
    const uint32_t i = end - tuning::staged_threads + thread_index();
    const uint32_t digit = digit_of(i);
    std::conditional_t<sizeof(T) == 1, uint32_t, uint64_t> sum = 0;
    for (uint32_t back = 0; i < count && back <= digit; ++back) {
      const uint32_t term = cells[i - back * stride];
      sum +=
          sizeof(T) == 4 ? modulus.multiply(term, tables.weight[back]) : term * tables.weight[back];
    }
    barrier();
    if (i < count) cells[i] = modulus.multiply(modulus.reduce(sum), tables.factorial[digit]);
  }
  barrier();
}

template <TermType type>
__global__ void __launch_bounds__(tuning::staged_threads, tuning::resident_blocks)
    triangular_kernel(const TriangularJob job) {
  const SharedTile<type> tile(job.job, job.shape);
  tile.load_all();
  for (uint32_t span = job.job.pass.span, stride = job.shape.stride; span > 1;) {
    const uint32_t radix = std::min(span, job.modulus.prime());
    stage(job, tile.cells(), tile.count(), stride, radix);
    stride *= radix;
    span /= radix;
  }
  tile.store_all();
}

}  // namespace

bool fits_shared_memory(const Pass& pass, TermType type) {
  return bytes_of(type, pass.tile_terms()) <= most_shared_bytes &&
         TileShape(pass, type).bytes() <= most_shared_bytes;
}

cudaError_t stages_triangular(const PassJob& job, cudaStream_t stream) {
  const TileShape shape(job.pass, job.stages.type);
  auto* kernel = triangular_kernel<TermType::u8>;
  if (job.stages.type == TermType::u16) kernel = triangular_kernel<TermType::u16>;
  if (job.stages.type == TermType::u32) kernel = triangular_kernel<TermType::u32>;
  return launch(kernel, {job.pass.tiles(), tuning::staged_threads, shape.bytes()}, stream,
                TriangularJob{job, shape, Modulus(job.stages.prime)});
}

}  // namespace binomseq::gpu
