// A pass as products with a triangular matrix, on a tile in shared memory. It serves the stages of
// p from 17 to 1024, and the dense method for rows of up to 1024 terms.
//
// For each digit, the block copies the tile's lines (the terms that are transformed together) into
// a buffer of operands, multiplies them by the matrix, and writes the results back into the tile.
// It is bound by arithmetic: a term costs about radix / 2 products for each digit.
#include <algorithm>
#include <cassert>

#include "kernels/cuda/device/shared_tile.cuh"
#include "kernels/cuda/transform/sums.cuh"

namespace binomseq::gpu {
namespace {

struct TriangularJob {
  PassJob job;
  TileShape shape;
  Modulus modulus;
  Panel panel;
  uint32_t operand_words;  // of shared memory, after the tile
  uint32_t tiles_per_block;
};

/// One digit of a tile. As many lines as fit are gathered side by side, so that one packet holds
/// the same word of four lines. Row 0 says where each line starts in the tile, for its results:
///
///     row 0    start of line 0    start of line 1    ...
///     row 1    its word 0         its word 0
///     row 2    its word 1         its word 1
template <TermType type>
class Stage {
  static constexpr uint32_t packing = terms_per_word(type);

 public:
  /// The digit's terms lie `place` runs apart.
  __device__ Stage(const TriangularJob& job, const SharedTile<type>& tile, uint32_t place,
                   uint32_t radix)
      : job_(job),
        elements_(tile.elements()),
        operands_(reinterpret_cast<uint32_t*>(shared_memory() + job.shape.bytes())),
        run_(tile.run()),
        place_(place),
        radix_(radix),
        step_(place * job.shape.stride),
        words_(divide_up(radix, packing)),
        lines_(tile.terms() / radix) {}

  __device__ void run() const {
    const uint32_t most = job_.operand_words / (words_ + 1) / 4 * 4;
    const uint32_t batch = round_up(divide_up(lines_, divide_up(lines_, most)), 4U);
    for (uint32_t first = 0; first < lines_; first += batch) {
      const uint32_t count = std::min(batch, lines_ - first);
      gather(first, count, round_up(count, 4U));
      barrier();
      multiply(round_up(count, 4U));
      barrier();
    }
  }

 private:
  __device__ uint32_t start_of(uint32_t line) const {
    const Division column = run_.divide(line);
    const Division low = place_.divide(column.quotient);
    return low.quotient * radix_ * step_ + low.remainder * job_.shape.stride + column.remainder;
  }

  /// Lines are padded to a multiple of four with copies of the last, which get the same results.
  /// A line's last word is padded with its last term, which meets zeros of the matrix.
  __device__ void gather(uint32_t first, uint32_t count, uint32_t pitch) const {
    const Divisor lines(pitch);
#pragma unroll 1
    for (uint32_t i = thread_index(); i < words_ * pitch; i += tuning::staged_threads) {
      const auto [word, line] = lines.divide(i);
      const uint32_t start = start_of(first + std::min(line, count - 1));
      uint32_t terms = 0;
#pragma unroll
      for (uint32_t j = 0; j < packing; ++j) {
        terms |= uint32_t{elements_[start + std::min(word * packing + j, radix_ - 1) * step_]}
                 << 8 * j;
      }
      operands_[pitch + i] = terms;
      if (word == 0) operands_[line] = start;
    }
  }

  /// The longest sums come first, so that the threads end together.
  __device__ void multiply(uint32_t pitch) const {
    const Divisor across(pitch / 4);
    const uint32_t down = divide_up(radix_, 4U);
#pragma unroll 1
    for (uint32_t i = thread_index(); i < down * across.value(); i += tuning::staged_threads) {
      const Division at = across.divide(i);
      const uint32_t column = 4 * (down - 1 - at.quotient);
      const uint32_t* lines = operands_ + 4 * at.remainder;
      Sums<type> sums(job_.modulus);
      sums.add(lines + pitch, pitch, PanelEntries(job_.panel, 0, column),
               std::min((column + 4) / packing, words_));
      sums.reduce();
      const Packet starts = *reinterpret_cast<const Packet*>(lines);
#pragma unroll
      for (uint32_t j = 0; j < 16; ++j) {
        if (column + j / 4 >= radix_) break;
        elements_[starts.words[j % 4] + (column + j / 4) * step_] = sums.result(j % 4, j / 4);
      }
    }
  }

  const TriangularJob& job_;
  Element<type>* elements_;
  uint32_t* operands_;
  Divisor run_;
  Divisor place_;
  uint32_t radix_;
  uint32_t step_;  // elements between the terms of a line
  uint32_t words_;
  uint32_t lines_;
};

template <TermType type>
__global__ void __launch_bounds__(tuning::staged_threads, tuning::resident_blocks)
    triangular_kernel(const TriangularJob job) {
  const uint64_t first = uint64_t{block_index()} * job.tiles_per_block;
  const uint64_t end = std::min(first + job.tiles_per_block, job.job.pass.tiles());
  const auto span = static_cast<uint32_t>(job.job.pass.span);
  for (uint64_t index = first; index < end; ++index) {
    const SharedTile<type> tile(job.job, job.shape, index);
    tile.load_all();
    for (uint32_t place = 1; place < span; place *= job.panel.columns) {
      Stage<type>(job, tile, place, std::min(span / place, job.panel.columns)).run();
    }
    tile.store_all();
    barrier();
  }
}

/// The room for operands beside a tile, or 0 if it would not hold four lines.
uint32_t operand_words(const Pass& pass, uint64_t radix, TermType type) {
  if (bytes_of(type, pass.tile_terms()) > most_shared_bytes) return 0;
  const size_t least = 16 * (divide_up<size_t>(radix, terms_per_word(type)) + 1);
  const size_t tile = TileShape(pass, type).bytes();
  if (tile + least > most_shared_bytes) return 0;
  const size_t wanted = std::max<size_t>(tuning::operand_bytes, least);
  return std::min(wanted, most_shared_bytes - tile) / 4;
}

/// A short run shares 32-byte sectors with the neighbouring tiles. If these run at the same time,
/// the cache saves fetching a sector twice. With more tiles than run at once, one block takes
/// neighbours in turn to the same end.
uint32_t tiles_per_block(const Pass& pass, TermType type, uint32_t multiprocessors) {
  if (pass.unbroken()) return 1;
  return std::clamp<uint64_t>(
      pass.tiles() / multiprocessors / tuning::blocks_per_multiprocessor, 1,
      divide_up<uint64_t>(tuning::shortest_run_bytes, bytes_of(type, pass.run)));
}

}  // namespace

bool fits_shared_memory(const Pass& pass, uint64_t radix, TermType type) {
  return operand_words(pass, radix, type) != 0;
}

cudaError_t multiply_triangular(const PassJob& job, const Panel& panel, uint32_t multiprocessors,
                                cudaStream_t stream) {
  assert(panel.first == 0 && panel.type == job.stages.type);
  assert(fits_shared_memory(job.pass, panel.columns, job.stages.type));
  const TermType type = job.stages.type;
  const TriangularJob product{job,
                              TileShape(job.pass, type),
                              Modulus(job.stages.prime),
                              panel,
                              operand_words(job.pass, panel.columns, type),
                              tiles_per_block(job.pass, type, multiprocessors)};
  const Grid grid{divide_up<uint64_t>(job.pass.tiles(), product.tiles_per_block),
                  tuning::staged_threads,
                  product.shape.bytes() + sizeof(uint32_t) * product.operand_words};
  switch (type) {
    case TermType::u8:
      return launch(triangular_kernel<TermType::u8>, grid, stream, product);
    case TermType::u16:
      return launch(triangular_kernel<TermType::u16>, grid, stream, product);
    case TermType::u32:
      return launch(triangular_kernel<TermType::u32>, grid, stream, product);
    case TermType::bit:
      break;
  }
  return cudaErrorInvalidValue;
}

}  // namespace binomseq::gpu
