// The GPU's tuning constants. None affects a result, and none has been timed: each follows from the
// hardware's limits and from counts.
#pragma once

#include <cstdint>

namespace binomseq::gpu::tuning {

/// Several blocks of this size fit a multiprocessor, so one's barrier hides behind the others.
inline constexpr std::uint32_t threads = 256;

/// The least that is asked for. Left to itself, ptxas spills registers to make room for more.
inline constexpr std::uint32_t resident_blocks = 2;

/// What one thread of tiled generation writes. Its set-up is then a small part of its work.
inline constexpr std::uint32_t tiled_thread_packets = 32;

/// Its tile. A longer one needs fewer scalars, and costs more to build. It grows past the shortest
/// only while its multiples stay a small part of the row's traffic.
inline constexpr std::uint32_t shortest_tile_bytes = 32;
inline constexpr std::uint32_t longest_tile_elements = 4096;
inline constexpr std::uint32_t row_bytes_per_table_byte = 32;

/// What one block of many k takes. Its scalars then stay within 20 KiB of shared memory.
inline constexpr std::uint32_t many_k_block_packets = 2048;
inline constexpr std::uint32_t many_k_block_rows = 512;

/// Fewer rows do not repay a table for all digits, and a longer row repays a set-up of its own.
inline constexpr std::uint32_t fewest_shared_rows = 8;
inline constexpr std::uint32_t longest_shared_row_bytes = 256 << 10;

/// The host makes about so many entries of a table of factorials in the time of a row's set-up.
inline constexpr std::uint32_t factorials_per_row = 1024;

/// The threads of factor_kernel on a multiprocessor. At 128 registers each, they take all there
/// are.
inline constexpr std::uint32_t resident_factor_threads = 512;

/// They form so many blocks where the tiles are small enough, so that while one block waits for its
/// tile or at a barrier, others compute. Where shared memory is scarce, fewer blocks get tiles of
/// `least_factor_buffer_bytes`, which are the work of four warps.
inline constexpr std::uint32_t resident_factor_blocks = 4;
inline constexpr std::uint32_t least_factor_buffer_bytes = 12 << 10;

/// Digits join in one factor up to this radix. A factor costs radix / 2 products a term, and up to
/// here they take fewer instructions than the results of a second factor would.
inline constexpr std::uint32_t largest_joined_radix = 19 * 19;

/// Storing a shorter run costs more at its ends than a wider lowest factor does in products.
inline constexpr std::uint32_t least_run_terms = 64;

/// The longest line for tensor cores. Its matrix has 3 MiB, which should stay in L2.
inline constexpr std::uint32_t longest_line_bytes = 2560;

/// For p = 2. An unaligned run touches one sector more than it fills, which at this length is 6%.
inline constexpr std::uint32_t shortest_run_bytes = 512;

/// For other p, shorter runs are the price of a whole factor in each pass. Neighbouring tiles run
/// at the same time, so L2 can join the sectors that they share.
inline constexpr std::uint32_t shortest_factor_run_bytes = 128;

/// The rows whose coefficients exist at one time, where a measure cannot do without them. This
/// stays below what the memory pool keeps mapped.
inline constexpr std::uint32_t measured_group_bytes = 32 << 20;

/// The tables that stay on a device between calls. They hold those of the longest convolution that
/// `auto` sends to a GPU, and on a small device they get a sixteenth of its memory at most.
inline constexpr std::uint64_t most_table_bytes = 256 << 20;
inline constexpr std::uint32_t most_tables = 256;

/// One launch of the dense kernel makes about this many products, unless that is too few blocks to
/// fill a device. A display's watchdog ends a launch that takes seconds.
inline constexpr std::uint64_t dense_launch_products = std::uint64_t{1} << 34;
inline constexpr std::uint64_t fewest_dense_blocks = 256;

/// The columns of the dense matrix that exist at one time should stay in L2.
inline constexpr std::uint32_t dense_panel_bytes = 2 << 20;

/// From this radix on, stages are convolutions. Here a transform of 1024 points is half full.
inline constexpr std::uint32_t least_convolved_radix = 512;

/// The points of one launch of short convolutions: some 5e9 instructions, far from any watchdog.
inline constexpr std::uint32_t ntt_launch_points = 1 << 26;

/// The work space of long ones, unless one line needs more. Its 16 MiB fit the L2 of a large GPU.
inline constexpr std::uint32_t ntt_work_points = 1 << 22;

/// Their outer rounds share nothing, and small blocks spread one line over more multiprocessors.
inline constexpr std::uint32_t ntt_outer_threads = 64;

/// A block of a census counts so many rows of bits, which repays adding its table to the launch's.
inline constexpr std::uint32_t census_block_members = 4096;

/// The shared memory that a block of a census has for terms. Four such blocks fit an A100's
/// multiprocessor.
inline constexpr std::uint32_t census_block_bytes = 32 << 10;

/// Differences cost p / 2 steps a term and stage. For a larger p a census leaves stages to the
/// tensor cores.
inline constexpr std::uint32_t largest_block_census_prime = 31;

/// One launch of a census takes so many terms, which is some milliseconds.
inline constexpr std::uint32_t census_launch_terms = 1 << 28;

}  // namespace binomseq::gpu::tuning
