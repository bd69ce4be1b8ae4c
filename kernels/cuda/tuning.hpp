// The GPU's tuning constants. None affects a result, and none has been timed: each follows from the
// hardware's limits and from counts.
#pragma once

#include <cstdint>

namespace binomseq::gpu::tuning {

/// Several blocks of this size fit a multiprocessor, so one's barrier hides behind the others.
inline constexpr std::uint32_t threads = 256;

/// The blocks to a multiprocessor in each __launch_bounds__. Without a number there, ptxas spills
/// registers to make room for more blocks.
inline constexpr std::uint32_t resident_blocks = 2;

/// The packets of 16 bytes that one thread of tiled generation writes. Its set-up is then a small
/// part of its work.
inline constexpr std::uint32_t tiled_thread_packets = 32;

/// Tiled generation multiplies a *tile*, one period of the low digits, by one scalar for each
/// period. A longer tile needs fewer scalars, and costs more to build. It has at least 32 bytes,
/// and grows up to 4096 elements while its p multiples take at most 1 / 32 of a row.
inline constexpr std::uint32_t shortest_tile_bytes = 32;
inline constexpr std::uint32_t longest_tile_elements = 4096;
inline constexpr std::uint32_t row_bytes_per_table_byte = 32;

/// The most packets and rows that one block of many k writes. The products of their high digits
/// then stay within 20 KiB of shared memory.
inline constexpr std::uint32_t many_k_block_packets = 2048;
inline constexpr std::uint32_t many_k_block_rows = 512;

/// Many k share one table of C(n,j), for all digits n and j, if there are at least 8 rows of at
/// most 256 KiB. Fewer rows do not repay the table, and a longer row repays a set-up of its own.
inline constexpr std::uint32_t fewest_shared_rows = 8;
inline constexpr std::uint32_t longest_shared_row_bytes = 256 << 10;

/// Setting up one row takes the host about as long as filling 1024 entries of a table of
/// factorials. So the rows share a table if it has at most rows * (1024 + terms) entries.
inline constexpr std::uint32_t factorials_per_row = 1024;

/// The threads of factor_kernel on a multiprocessor. At 128 registers each, they take all there
/// are.
inline constexpr std::uint32_t resident_factor_threads = 512;

/// Those threads form 4 blocks, so that while one block waits for its tile or at a barrier, others
/// compute. There are fewer blocks where 4 would leave each a tile of under 12 KiB, which is the
/// work of four warps.
inline constexpr std::uint32_t resident_factor_blocks = 4;
inline constexpr std::uint32_t least_factor_buffer_bytes = 12 << 10;

/// A *factor* is the matrix for some digits (transform/factor_plan.hpp), and costs radix / 2
/// products a term. Up to this radix, one large factor is cheaper than two small ones, between
/// which the terms must be reduced and stored.
inline constexpr std::uint32_t largest_joined_radix = 19 * 19;

/// The lowest factor's radix is the length of the runs that are stored. Where it would be below
/// this, the factor takes more digits: the further products cost less than the partial packets at
/// the ends of short runs.
inline constexpr std::uint32_t least_run_terms = 64;

/// The longest *line*, the terms that one factor multiplies, for tensor cores. The stored triangle
/// of its matrix has 2560^2 / 2 bytes, about 3 MiB, which should stay in L2.
inline constexpr std::uint32_t longest_line_bytes = 2560;

/// For p = 2. An unaligned run touches one sector more than it fills, which at this length is 6%.
inline constexpr std::uint32_t shortest_run_bytes = 512;

/// For odd p, runs may be as short as this, so that a tile has room for all runs of a factor.
/// Neighbouring tiles run at the same time, so L2 can join the sectors that they share.
inline constexpr std::uint32_t shortest_factor_run_bytes = 128;

/// The rows whose coefficients exist at one time, where a measure cannot do without them. This
/// stays below what the memory pool keeps mapped.
inline constexpr std::uint32_t measured_group_bytes = 32 << 20;

/// The cache of tables that stay on a device between calls. It is large enough for the longest
/// convolution that `auto` sends to a GPU, but takes at most a sixteenth of the device's memory.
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

/// A long convolution takes several launches, which pass this many points through device memory,
/// unless one line needs more. These 16 MiB fit the L2 of a large GPU.
inline constexpr std::uint32_t ntt_work_points = 1 << 22;

/// The outer rounds of a long convolution use no shared memory, so their blocks can be small, which
/// spreads one line over more multiprocessors.
inline constexpr std::uint32_t ntt_outer_threads = 64;

/// For rows of up to 256 bits, a block of a census measures this many members before it adds its
/// counts to the launch's table.
inline constexpr std::uint32_t census_block_members = 4096;

/// The shared memory that a block of a census has for terms. Four such blocks fit an A100's
/// multiprocessor.
inline constexpr std::uint32_t census_block_bytes = 32 << 10;

/// Differences cost p / 2 steps a term and stage. For a larger p a census leaves one or two stages
/// to the tensor cores, as a line then fills their 16 rows.
inline constexpr std::uint32_t largest_difference_prime = 13;

/// One launch of a census takes so many terms, which is some milliseconds.
inline constexpr std::uint32_t census_launch_terms = 1 << 28;

/// The permutation of a period m p^L takes up to so many terms of a column, and then goes on to the
/// next column. That one shares its sectors of memory, which are then still in L2.
inline constexpr std::uint32_t permuted_run = 1024;

}  // namespace binomseq::gpu::tuning
