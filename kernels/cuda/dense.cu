// The product with a whole matrix, tiled through shared memory. Bound by arithmetic.
//
// A line is the `span` terms that are transformed together. A block computes 64 results of each of
// 64 lines, and stops at the diagonal, beyond which the matrix is zero. The matrix exists one panel
// of columns at a time.
#include "kernels/cuda/chunk.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t side = 64;
constexpr uint32_t depth = 32;              // words of a line in one step
constexpr uint32_t step_pitch = depth + 1;  // odd, so that lines fall into different banks
constexpr uint32_t dense_threads = 256;     // 16 by 16, with 4 by 4 results each

struct DenseJob {
  PassJob job;
  Modulus modulus;
  uint32_t* panel;
  uint32_t first_column;
  uint32_t columns;
  uint32_t pitch;  // words in a column
};

/// Bytes go four to a word, for one instruction to multiply them.
template <class T>
constexpr uint32_t packing = sizeof(T) == 1 ? 4 : 1;

/// What term n adds to result k: by Lucas's theorem, the product of this over their digits.
__device__ uint32_t entry(const DenseJob& dense, uint32_t n, uint32_t k) {
  const Modulus& modulus = dense.modulus;
  const FactorialTables& tables = dense.job.tables;
  uint32_t product = n <= k ? 1 : 0;
  while (k != 0 && product != 0) {
    const Division low = modulus.divide(n);
    const Division high = modulus.divide(k);
    if (low.remainder > high.remainder) return 0;
    product = modulus.multiply(
        modulus.multiply(product, tables.weight[high.remainder - low.remainder]),
        modulus.multiply(tables.factorial[high.remainder], tables.inverse[low.remainder]));
    n = low.quotient;
    k = high.quotient;
  }
  return product;
}

template <class T>
__global__ void __launch_bounds__(dense_threads, tuning::resident_blocks)
    panel_kernel(const DenseJob dense) {
  const uint64_t at = uint64_t{block_index()} * dense_threads + thread_index();
  if (at >= uint64_t{dense.columns} * dense.pitch) return;
  uint32_t word = 0;
  for (uint32_t i = 0; i < packing<T>; ++i) {
    word |= entry(dense, at % dense.pitch * packing<T> + i, dense.first_column + at / dense.pitch)
            << 8 * i;
  }
  dense.panel[at] = word;
}

template <class T>
class Lines {
 public:
  __device__ Lines(const PassJob& job, uint64_t first) : job_(job), first_(first) {}

  __device__ bool has(uint32_t line) const {
    return first_ + line < job_.pass.blocks * job_.pass.stride;
  }

  __device__ uint64_t offset(uint32_t line, uint64_t n) const {
    const Pass& pass = job_.pass;
    if (pass.stride == 1) return (first_ + line) * pass.span + n;
    return ((first_ + line) / pass.stride * pass.span + n) * pass.stride +
           (first_ + line) % pass.stride;
  }

  __device__ uint32_t word(uint32_t line, uint32_t index) const {
    uint32_t word = 0;
    for (uint32_t i = 0; i < packing<T> && has(line) && index * packing<T> + i < job_.pass.span;
         ++i) {
      const uint32_t term =
          load(reinterpret_cast<const T*>(job_.in) + offset(line, index * packing<T> + i));
      if (term >= job_.stages.prime) store(job_.bad, 1U);
      word |= term << 8 * i;
    }
    return word;
  }

 private:
  const PassJob& job_;
  uint64_t first_;
};

/// One step's products. Bytes are reduced after each step, and 32-bit terms after each product.
template <class T, class Sum>
__device__ void accumulate(const Modulus& modulus, const uint32_t* terms, const uint32_t* entries,
                           Sum (&sums)[16]) {
#pragma unroll 4
  for (uint32_t word = 0; word < depth; ++word) {
#pragma unroll
    for (uint32_t i = 0; i < 16; ++i) {
      const uint32_t a = terms[i / 4 * 16 * step_pitch + word];
      const uint32_t b = entries[i % 4 * 16 * step_pitch + word];
      if constexpr (sizeof(T) == 1) sums[i] = dot4(a, b, sums[i]);
      if constexpr (sizeof(T) == 2) sums[i] += uint64_t{a} * b;
      if constexpr (sizeof(T) == 4) sums[i] += modulus.reduce(uint64_t{a} * b);
    }
  }
  if constexpr (sizeof(T) == 1) {
#pragma unroll
    for (Sum& sum : sums) sum = modulus.divide(sum).remainder;
  }
}

template <class T>
__global__ void __launch_bounds__(dense_threads, tuning::resident_blocks)
    dense_kernel(const DenseJob dense) {
  const uint32_t across = divide_up(dense.columns, side);
  const Lines<T> lines(dense.job, uint64_t{block_index() / across} * side);
  const uint32_t first = block_index() % across * side;
  const uint32_t end = std::min(first + side, dense.columns);
  const uint32_t x = thread_index() % 16;
  const uint32_t y = thread_index() / 16;
  auto* terms = reinterpret_cast<uint32_t*>(shared_memory());
  uint32_t* entries = terms + side * step_pitch;

  std::conditional_t<sizeof(T) == 1, uint32_t, uint64_t> sums[16] = {};
  for (uint32_t start = 0; start < divide_up(dense.first_column + end, packing<T>);
       start += depth) {
    for (uint32_t line = thread_index() / depth; line < side; line += dense_threads / depth) {
      const uint32_t word = thread_index() % depth;
      terms[line * step_pitch + word] = lines.word(line, start + word);
      entries[line * step_pitch + word] =
          first + line < end ? dense.panel[uint64_t{first + line} * dense.pitch + start + word] : 0;
    }
    barrier();
    if (lines.has(y))
      accumulate<T>(dense.modulus, terms + y * step_pitch, entries + x * step_pitch, sums);
    barrier();
  }
#pragma unroll
  for (uint32_t i = 0; i < 16; ++i) {
    const uint32_t line = y + i / 4 * 16;
    const uint32_t column = first + x + i % 4 * 16;
    if (!lines.has(line) || column >= end) continue;
    store(reinterpret_cast<T*>(dense.job.out) + lines.offset(line, dense.first_column + column),
          static_cast<T>(dense.modulus.reduce(sums[i])));
  }
}

uint32_t column_words(const Pass& pass, TermType type) {
  return round_up<uint64_t>(divide_up<uint64_t>(pass.span, type == TermType::u8 ? 4 : 1), depth);
}

uint32_t panel_columns(const Pass& pass, TermType type) {
  const uint64_t fitting =
      tuning::dense_panel_bytes / (uint64_t{4} * column_words(pass, type)) / side * side;
  return std::min<uint64_t>(std::max<uint64_t>(fitting, side), pass.span);
}

}  // namespace

size_t dense_panel_bytes(const Pass& pass, TermType type) {
  return size_t{4} * column_words(pass, type) * panel_columns(pass, type);
}

cudaError_t multiply_dense(const PassJob& job, uint32_t* panel, cudaStream_t stream) {
  const Pass& pass = job.pass;
  DenseJob dense{job, Modulus(job.stages.prime), panel, 0, 0, column_words(pass, job.stages.type)};
  cudaError_t status = cudaSuccess;
  for (; dense.first_column < pass.span && status == cudaSuccess;
       dense.first_column += dense.columns) {
    dense.columns =
        std::min<uint64_t>(panel_columns(pass, job.stages.type), pass.span - dense.first_column);
    const Grid entries{divide_up<uint64_t>(uint64_t{dense.columns} * dense.pitch, dense_threads),
                       dense_threads};
    const Grid products{
        divide_up<uint64_t>(pass.blocks * pass.stride, side) * divide_up(dense.columns, side),
        dense_threads, sizeof(uint32_t) * 2 * side * step_pitch};
    status = with_cell(job.stages.type, [&](auto zero) {
      const cudaError_t filled = launch(panel_kernel<decltype(zero)>, entries, stream, dense);
      return filled != cudaSuccess ? filled
                                   : launch(dense_kernel<decltype(zero)>, products, stream, dense);
    });
  }
  return status;
}

}  // namespace binomseq::gpu
