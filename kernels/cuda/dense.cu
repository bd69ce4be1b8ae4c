// The product with a matrix whose lines are too long for shared memory. Bound by arithmetic.
//
// A block computes 64 results of each of 64 lines, and stops at the diagonal, beyond which the
// matrix is zero. So a term is read once for 64 products.
#include "kernels/cuda/sums.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t side = 64;
constexpr uint32_t depth = 32;        // words of a line in one step
constexpr uint32_t pitch = side + 4;  // so that a line's words fall into several banks
constexpr uint32_t dense_threads = side / 4 * side / 4;

struct DenseJob {
  PassJob job;
  Modulus modulus;
  Panel panel;
};

/// The lines of one block, in global memory.
template <TermType type>
class GlobalLines {
 public:
  __device__ GlobalLines(const PassJob& job, uint64_t first)
      : job_(job),
        first_(first),
        count_(std::min<uint64_t>(job.pass.blocks * job.pass.stride - first, side)) {}

  __device__ uint32_t count() const { return count_; }

  /// Copies a step's words, so that neighbouring threads read neighbouring terms.
  __device__ void gather(uint32_t start, uint32_t* words) const {
    const bool strided = job_.pass.stride != 1;
    for (uint32_t i = thread_index(); i < side * depth; i += dense_threads) {
      const uint32_t line = strided ? i % side : i / depth;
      const uint32_t word = strided ? i / side : i % depth;
      words[word * pitch + line] = line < count_ ? read(line, start + word) : 0;
    }
  }

  __device__ void write(uint32_t line, uint32_t n, Cell<type> result) const {
    store(reinterpret_cast<Cell<type>*>(job_.out) + offset(line, n), result);
  }

 private:
  __device__ uint64_t offset(uint32_t line, uint64_t n) const {
    const Pass& pass = job_.pass;
    if (pass.stride == 1) return (first_ + line) * pass.span + n;
    return ((first_ + line) / pass.stride * pass.span + n) * pass.stride +
           (first_ + line) % pass.stride;
  }

  __device__ uint32_t read(uint32_t line, uint32_t index) const {
    constexpr uint32_t packing = terms_per_word(type);
    uint32_t word = 0;
    for (uint32_t i = 0; i < packing && index * packing + i < job_.pass.span; ++i) {
      const uint32_t term =
          load(reinterpret_cast<const Cell<type>*>(job_.in) + offset(line, index * packing + i));
      if (term >= job_.stages.prime) store(job_.bad, 1U);
      word |= term << 8 * i;
    }
    return word;
  }

  const PassJob& job_;
  uint64_t first_;
  uint32_t count_;
};

template <TermType type>
__global__ void __launch_bounds__(dense_threads, tuning::resident_blocks)
    dense_kernel(const DenseJob dense) {
  const Panel& panel = dense.panel;
  const uint32_t across = divide_up(panel.columns, side);
  const GlobalLines<type> lines(dense.job, uint64_t{block_index() / across} * side);
  const uint32_t first = block_index() % across * side;
  const uint32_t end = std::min(first + side, panel.columns);
  const uint32_t words = divide_up(panel.first + end, terms_per_word(type));
  const uint32_t column = first + thread_index() % (side / 4) * 4;
  const uint32_t line = thread_index() / (side / 4) * 4;
  auto* terms = reinterpret_cast<uint32_t*>(shared_memory());

  Sums<type> sums(dense.modulus);
  for (uint32_t start = 0; start < words; start += depth) {
    lines.gather(start, terms);
    barrier();
    if (line < lines.count() && column < end) {
      sums.add(terms + line, pitch, panel, start, column, std::min(words - start, uint32_t{depth}));
    }
    if (type == TermType::u8 && start % (256 * depth) == 0) sums.reduce();
    barrier();
  }
  sums.reduce();
#pragma unroll
  for (uint32_t i = 0; i < 16; ++i) {
    if (line + i / 4 >= lines.count() || column + i % 4 >= end) continue;
    lines.write(line + i / 4, panel.first + column + i % 4, sums.result(i / 4, i % 4));
  }
}

}  // namespace

uint32_t dense_panel_columns(const Pass& pass, TermType type) {
  const uint64_t column_bytes = 4 * divide_up<uint64_t>(pass.span, terms_per_word(type));
  const uint64_t fitting = tuning::dense_panel_bytes / column_bytes / side * side;
  return std::min<uint64_t>(std::max<uint64_t>(fitting, side), pass.span);
}

cudaError_t multiply_dense(const PassJob& job, const Panel& panel, cudaStream_t stream) {
  auto* kernel = dense_kernel<TermType::u8>;
  if (job.stages.type == TermType::u16) kernel = dense_kernel<TermType::u16>;
  if (job.stages.type == TermType::u32) kernel = dense_kernel<TermType::u32>;
  const uint64_t blocks =
      divide_up<uint64_t>(job.pass.blocks * job.pass.stride, side) * divide_up(panel.columns, side);
  return launch(kernel, {blocks, dense_threads, sizeof(uint32_t) * depth * pitch}, stream,
                DenseJob{job, Modulus(job.stages.prime), panel});
}

}  // namespace binomseq::gpu
