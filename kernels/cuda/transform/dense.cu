// A pass as a product with a triangular matrix, for lines too long for factors.cu: a digit or a
// dense row of more than 2560 bytes, or a tile that outgrows shared memory.
//
// A block computes 64 results of each of 64 lines. It walks along the lines, 32 words a step
// through shared memory, and stops at the diagonal, beyond which the matrix is zero. So a term is
// read once for 64 products. It is bound by arithmetic, which is quadratic in a line's length.
// Other blocks read the terms that one overwrites, so it cannot work in place.
#include <cassert>

#include "kernels/cuda/transform/sums.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t side = 64;
constexpr uint32_t depth = 32;             // words of a line in one step
constexpr uint32_t word_pitch = side + 4;  // so that a line's words fall into several banks
constexpr uint32_t dense_threads = side / 4 * side / 4;

struct DenseJob {
  PassJob job;
  Modulus modulus;
  Panel panel;
  uint64_t first_block;  // of this launch
};

/// The lines of one block, in global memory.
template <TermType type>
class GlobalLines {
 public:
  __device__ GlobalLines(const PassJob& job, uint64_t first)
      : job_(job),
        first_(first),
        count_(std::min<uint64_t>(job.pass.blocks * job.pass.stride - first, side)),
        own_line_(strided() ? thread_index() % side : thread_index() / depth),
        own_start_(offset(own_line_, 0)) {}

  __device__ uint32_t count() const { return count_; }

  /// Copies a step's words, so that neighbouring threads read neighbouring terms. A thread keeps to
  /// one strided line, since what its start takes a division.
  __device__ void gather(uint32_t start, uint32_t* words) const {
    for (uint32_t i = thread_index(); i < side * depth; i += dense_threads) {
      const uint32_t line = strided() ? own_line_ : i / depth;
      const uint32_t word = strided() ? i / side : i % depth;
      const uint64_t line_start = own_start_ + (line - own_line_) * job_.pass.span;
      words[word * word_pitch + line] = line < count_ ? read(line_start, start + word) : 0;
    }
  }

  __device__ void write(uint32_t line, uint32_t n, uint32_t sum) const {
    const Element<type> result = sum;
    store(reinterpret_cast<Element<type>*>(job_.out) + offset(line, n), result);
  }

 private:
  __device__ bool strided() const { return job_.pass.stride != 1; }

  __device__ uint64_t offset(uint32_t line, uint64_t n) const {
    const Pass& pass = job_.pass;
    if (!strided()) return (first_ + line) * pass.span + n;
    return ((first_ + line) / pass.stride * pass.span + n) * pass.stride +
           (first_ + line) % pass.stride;
  }

  __device__ uint32_t read(uint64_t line_start, uint32_t index) const {
    constexpr uint32_t packing = terms_per_word(type);
    const auto* terms = reinterpret_cast<const Element<type>*>(job_.in) + line_start;
    uint32_t word = 0;
    for (uint32_t i = 0, n = index * packing; i < packing && n < job_.pass.span; ++i, ++n) {
      const uint32_t term = load(terms + n * job_.pass.stride);
      if (term >= job_.stages.prime) store(job_.bad, 1U);
      word |= term << 8 * i;
    }
    return word;
  }

  const PassJob& job_;
  uint64_t first_;
  uint32_t count_;
  uint32_t own_line_;  // the first that this thread gathers
  uint64_t own_start_;
};

template <TermType type>
__global__ void __launch_bounds__(dense_threads, tuning::resident_blocks)
    dense_kernel(const DenseJob dense) {
  const Panel& panel = dense.panel;
  const uint32_t across = divide_up(panel.columns, side);
  const uint64_t block = dense.first_block + block_index();
  const GlobalLines<type> lines(dense.job, block / across * side);
  const uint32_t first = (across - 1 - block % across) * side;  // the longest sums first
  const uint32_t end = first + std::min(panel.columns - first, uint32_t{side});
  const uint32_t words = divide_up(panel.first + end, terms_per_word(type));
  const uint32_t column = first + thread_index() % (side / 4) * 4;
  const uint32_t line = thread_index() / (side / 4) * 4;
  auto* terms = reinterpret_cast<uint32_t*>(shared_memory());

  Sums<type> sums(dense.modulus);
  for (uint32_t start = 0; start < words; start += depth) {
    lines.gather(start, terms);
    barrier();
    if (line < lines.count() && column < end) {
      sums.add(terms + line, word_pitch, panel.words + uint64_t{start} * panel.pitch() + column,
               panel.pitch(), std::min(words - start, uint32_t{depth}));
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

template <TermType type>
cudaError_t launch_dense(const PassJob& job, const Panel& panel, cudaStream_t stream) {
  const uint64_t blocks =
      divide_up<uint64_t>(job.pass.blocks * job.pass.stride, side) * divide_up(panel.columns, side);
  const uint64_t most = std::max(tuning::dense_launch_products / side / side / job.pass.span,
                                 tuning::fewest_dense_blocks);
  cudaError_t status = cudaSuccess;
  for (uint64_t first = 0; first < blocks && status == cudaSuccess; first += most) {
    const Grid grid{std::min(most, blocks - first), dense_threads,
                    sizeof(uint32_t) * depth * word_pitch};
    status = launch(dense_kernel<type>, grid, stream,
                    DenseJob{job, Modulus(job.stages.prime), panel, first});
  }
  return status;
}

}  // namespace

uint32_t dense_panel_columns(const Pass& pass, TermType type) {
  const uint64_t column_bytes = 4 * divide_up<uint64_t>(pass.span, terms_per_word(type));
  const uint64_t fitting = tuning::dense_panel_bytes / column_bytes / side * side;
  return std::min<uint64_t>(std::max<uint64_t>(fitting, side), pass.span);
}

cudaError_t multiply_dense(const PassJob& job, const Panel& panel, cudaStream_t stream) {
  assert(job.in != job.out && panel.type == job.stages.type && panel.type != TermType::bit);
  assert(panel.first + panel.columns <= job.pass.span);
  const auto launch_type = panel.type == TermType::u8    ? launch_dense<TermType::u8>
                           : panel.type == TermType::u16 ? launch_dense<TermType::u16>
                                                         : launch_dense<TermType::u32>;
  return launch_type(job, panel, stream);
}

}  // namespace binomseq::gpu
