// A census for p = 2 and rows of 512 bits or more. A thread makes and transforms a *piece* of 256
// bits in its registers. The next five digits pair the lanes of a warp, and higher ones pair pieces
// in shared memory. Bound by arithmetic, most of it Philox's.
#include <bit>
#include <cassert>

#include "kernels/cuda/census/bit_row.cuh"
#include "kernels/cuda/census/block_members.cuh"

namespace binomseq::gpu {
namespace {

constexpr uint32_t piece_words = longest_thread_row / 32;
using Piece = BitRow<piece_words>;

struct BitBlockCensus {
  BlockCensus block;
  uint32_t digits;  // of a piece's number within its member
};

__device__ void pair_lanes(Piece& piece, uint32_t lanes) {
#pragma unroll 1
  for (uint32_t distance = 1; distance < lanes; distance *= 2) {
    const uint32_t upper = (thread_index() & distance) != 0 ? UINT32_MAX : 0;
#pragma unroll
    for (uint32_t w = 0; w < piece_words; ++w)
      piece.words[w] ^= shuffle_xor(whole_warp, piece.words[w], distance) & upper;
  }
}

/// The stages between warps, on `count` words of shared memory.
/// Word w of piece i lies at (i / 32 * 8 + w) * 32 + i % 32, so a warp meets all banks.
__device__ void pair_warps(uint32_t* words, uint32_t count, uint32_t member_words) {
#pragma unroll 1
  for (uint32_t distance = warp_size * piece_words; distance < member_words; distance *= 2) {
    barrier();
#pragma unroll 4
    for (uint32_t i = thread_index(); i < count / 2; i += tuning::threads) {
      const uint32_t lower = 2 * i - (i & (distance - 1));
      words[lower + distance] ^= words[lower];
    }
  }
  barrier();
}

__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    bit_block_census_kernel(const __grid_constant__ BitBlockCensus job) {
  const BlockMembers members(job.block);
  const Counted what = job.block.launch.what;
  const uint32_t each = 1U << job.digits;
  const uint32_t lanes = std::min(each, uint32_t{warp_size});  // that share a member
  const uint32_t pieces =
      round_up(members.rows() * each, warp_size);  // a shuffle needs a whole warp
  auto* words = reinterpret_cast<uint32_t*>(members.terms());
  const auto word = [&](uint32_t i, uint32_t w) -> uint32_t& {
    return words[(i / warp_size * piece_words + w) * warp_size + i % warp_size];
  };
  const auto measure = [&](const Piece& piece, uint32_t i) {
    uint32_t value = read_off(piece, what);
    if (value != 0 && what != Counted::weight)
      value += what == Counted::degree ? count_ones(i & (each - 1))
                                       : (i & (each - 1)) * longest_thread_row;
    value = members.join_lanes(value, 1, lanes);
    if ((i & (lanes - 1)) == 0 && i >> job.digits < members.rows())
      members.add(i >> job.digits, value);
  };
  barrier();
#pragma unroll 1
  for (uint32_t i = thread_index(); i < pieces; i += tuning::threads) {
    Piece piece(job.block.launch.members, members.number(i >> job.digits),
                (i & (each - 1)) * piece_words / 2);
    piece.decompose();
    pair_lanes(piece, lanes);
    if (each <= warp_size) measure(piece, i);
#pragma unroll
    for (uint32_t w = 0; w < piece_words && each > warp_size; ++w) word(i, w) = piece.words[w];
  }
  if (each > warp_size) {
    pair_warps(words, pieces * piece_words, each * piece_words);
#pragma unroll 1
    for (uint32_t i = thread_index(); i < pieces; i += tuning::threads) {
      Piece piece;
#pragma unroll
      for (uint32_t w = 0; w < piece_words; ++w) piece.words[w] = word(i, w);
      measure(piece, i);
    }
  }
  members.count();
}

}  // namespace

cudaError_t count_bit_blocks(const CensusLaunch& job, cudaStream_t stream) {
  const auto length = static_cast<uint32_t>(job.members.length);
  assert(job.members.prime == 2 && job.members.is_random && length > longest_thread_row &&
         length / 8 <= largest_block_member_bytes);
  const BitBlockCensus census{BlockCensus(job, length / 8),
                              static_cast<uint32_t>(std::countr_zero(length / longest_thread_row))};
  return launch(bit_block_census_kernel, census.block.grid, stream, census);
}

}  // namespace binomseq::gpu
