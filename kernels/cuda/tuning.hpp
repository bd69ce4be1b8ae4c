// The GPU's tuning constants. None affects a result, and none has been timed: each follows from the
// hardware's limits and from counts.
#pragma once

#include <cstdint>

namespace binomseq::gpu::tuning {

/// Several blocks of this size fit a multiprocessor, so one's barrier hides behind the others.
inline constexpr std::uint32_t threads = 256;

/// The least that is asked for. Left to itself, ptxas spills registers to make room for more.
inline constexpr std::uint32_t resident_blocks = 2;

/// What one block of tiled generation writes. Building its tile is then a small part of its work.
inline constexpr std::uint32_t tiled_block_bytes = 256 << 10;

/// Its tile. A longer one makes packets that span two tiles rarer, and costs more to build.
inline constexpr std::uint32_t generated_tile_bytes = 8 << 10;
inline constexpr std::uint32_t generated_tile_bits = 16 << 10;

/// A tile of stages for p <= 13. It holds 3^9 terms, or 49 shortest runs, and two blocks still
/// share the 64 KiB of the smallest multiprocessor.
inline constexpr std::uint32_t staged_tile_bytes = 25 << 10;

/// 3^9 terms are 183 threads' butterflies, so more would idle.
inline constexpr std::uint32_t staged_threads = 192;

/// An unaligned run touches one sector more than it fills, which at this length is 6%.
inline constexpr std::uint32_t shortest_run_bytes = 512;

/// A tile of products, and the operands beside it. They hold 64 lines of 251 bytes, and two blocks
/// of unbroken tiles share the smallest multiprocessor.
inline constexpr std::uint32_t product_tile_bytes = 16'100;
inline constexpr std::uint32_t operand_bytes = 16 << 10;

/// With this many blocks each, multiprocessors that end early idle for a small part of a launch.
inline constexpr std::uint32_t blocks_per_multiprocessor = 8;

/// The largest radix for a product in shared memory. A tile then has few lines, and the dense
/// kernel's reuse of each entry of the matrix pays more.
inline constexpr std::uint32_t largest_shared_radix = 1024;

/// The columns of the dense matrix that exist at one time should stay in L2.
inline constexpr std::uint32_t dense_panel_bytes = 2 << 20;

}  // namespace binomseq::gpu::tuning
