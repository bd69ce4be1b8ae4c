// The CPU's tuning constants. None affects a result.
#pragma once

#include <cstddef>

namespace binomseq::cpu::tuning {

inline constexpr std::size_t cache_line = 64;

/// Sweeps stay within this much while they can: the smallest L1 in use, less room for the rest.
inline constexpr std::size_t sweep_bytes = 24 << 10;

/// The most terms that are transposed together, unless one digit has more. Times a 32-byte vector,
/// this is sweep_bytes.
inline constexpr std::size_t transposed_terms = 768;

/// The most that two digits of a middle p may take when they are transposed together: half of L2.
inline constexpr std::size_t two_digit_bytes = 512 << 10;

/// Bit planes for p = 3 take large groups and pad the last one, so they need this many to pay.
inline constexpr std::size_t fewest_plane_groups = 2;

/// How far ahead to prefetch: about the memory latency times one core's bandwidth.
inline constexpr std::size_t prefetch_bytes = 2 << 10;

/// A tile of a pass. Past L2 a sweep still costs less than another trip to memory.
inline constexpr std::size_t tile_bytes = 1 << 20;

/// For p = 2 where there are several passes anyway. Its sweeps are so cheap that leaving L2 shows.
inline constexpr std::size_t binary_tile_bytes = 512 << 10;

/// The longest block of p = 2 for which the one-pass method was measured to keep up with sweeps,
/// and the part of a longer block that it still takes, which stays in L1.
inline constexpr std::size_t longest_one_pass_bytes = 128 << 10;
inline constexpr std::size_t binary_low_bytes = 8 << 10;

/// What a strided pass gathers at a time. It stays in L2 together with its source.
inline constexpr std::size_t gathered_bytes = 256 << 10;

/// The most tiles in a task of the first pass. Within one, writing overlaps computing.
inline constexpr std::size_t joined_tiles = 16;

/// Shorter runs of a strided tile pay more for TLB misses than a further pass costs.
inline constexpr std::size_t shortest_run_bytes = 1 << 10;

/// An output this large would only push itself out of the cache, so it is streamed past it.
inline constexpr std::size_t streaming_bytes = 16 << 20;

/// The radix from which plain sums in 16 bits were measured to beat differences of bytes. For
/// 16-bit terms it is half of that.
inline constexpr std::size_t lazy_radix = 64;

/// Up to here six rounds of such sums fit 16 bits, and they beat a convolution at any radix.
inline constexpr std::size_t largest_lazy_prime = 1023;

/// For larger p, the radix at which a convolution was measured to draw level with rounds of
/// differences, on 16- and on 32-bit terms.
inline constexpr std::size_t convolution_radix_u16 = 640;
inline constexpr std::size_t convolution_radix_u32 = 384;

/// The most terms in a tile of generation: within L2, and large enough for 251^2 and 65521.
inline constexpr std::size_t generated_tile_terms = 1 << 17;

/// Below this, streaming tile by tile loses a twentieth or more at the cache lines between them.
inline constexpr std::size_t short_tile_bytes = 64 << 10;

/// A column of a basic sequence is kept for reuse up to this p, where it takes 16 MiB.
inline constexpr std::size_t longest_column = 1 << 22;

/// Running products are made in blocks of this many terms, which repay an inversion. A power
/// of two would put the results of all chains into the same cache sets.
inline constexpr std::size_t running_product_terms = 31 * 256;

/// A window whose columns are used only once has this many terms, so that they stay in L2.
inline constexpr std::size_t single_use_window = 7 * running_product_terms + 8;

/// Many k share their tables from this many rows on, if the rows are no longer than this. Else a
/// tile for each row costs less, or does not count.
inline constexpr std::size_t fewest_shared_rows = 8;
inline constexpr std::size_t longest_shared_row_bytes = 1 << 20;

/// Rows of many k are built this much at a time, which stays in L1, and then written out.
inline constexpr std::size_t row_buffer_bytes = 16 << 10;

/// Rows of up to 64 bytes with k below this are copied from a table, which stays in L1.
inline constexpr std::size_t table_rows = 256;

/// A task of many k, which repays its tables of factorials many times over.
inline constexpr std::size_t row_task_bytes = 2 << 20;

/// A row's own set-up costs about as much as so many entries of those tables.
inline constexpr std::size_t entries_per_row = 2048;

/// A sum is composed from this many summands on, in blocks of so many terms for each, beside which
/// placing the coefficients does not count.
inline constexpr std::size_t fewest_composed_summands = 4;
inline constexpr std::size_t block_terms_per_summand = 8;

/// What adding summands one by one is weighed with: the set-up of one costs as much as this many of
/// its terms, and a convolution as much as this many summands.
inline constexpr std::size_t summand_set_up_terms = 16 << 10;
inline constexpr double convolution_summands = 100;

/// Below this many terms, building a tile costs more than Horner's method on all of them.
inline constexpr std::size_t shortest_tiled_window = 128;

/// Up to here a block of a Kronecker product is copied from a table of multiples. A longer one
/// repays the set-up of scaling it.
inline constexpr std::size_t longest_table_block_bytes = 1 << 10;

/// Linear complexity sums a row's blocks of this size: one 16-byte vector at least, and long enough
/// that the sum is hardly ever zero for a random row.
inline constexpr std::size_t block_sum_bytes = 16;

/// From this p on, a row of p terms is first summed, to its last coefficient. Below it,
/// transforming was measured to cost no more.
inline constexpr std::size_t summed_prime = 67;

/// Packed rows up to here are summed to one word each. Longer ones are bound by memory either way.
inline constexpr std::size_t longest_short_row_bytes = 1 << 10;

/// Rows of one word and their results advance together, so a load may keep waiting for a store at
/// the same place of another page. Reading this many vectors before writing any hides that.
inline constexpr std::size_t short_row_vectors = 4;

/// Coefficients that are only measured stay within the smallest L2 in use.
inline constexpr std::size_t measured_bytes = 128 << 10;

/// The rows of a task that show whether the sums will help.
inline constexpr std::size_t probed_rows = 8;

/// For p <= 7: rows of bytes up to this length take no further step of Games and Chan's, and longer
/// rows than that share their first step among threads.
inline constexpr std::size_t longest_unstepped_bytes = 49;
inline constexpr std::size_t longest_stepped_row_bytes = 4 << 20;
inline constexpr std::size_t most_stepped_rows = 4096;

/// A step keeps no more than this, and takes more stages at once if it has to.
inline constexpr std::size_t largest_kept_block_bytes = 16 << 20;

/// For larger p, up to here transforming a whole row costs less than a step of Games and Chan's.
inline constexpr std::size_t whole_transform_bytes = 8 << 10;

/// For the k-error complexity, a row of up to 1024 terms has a lane to itself: the costs of a
/// vector of such rows stay in L2. A longer row steps alone until it has no more than 81 terms.
inline constexpr std::size_t longest_error_lane = 1024;
inline constexpr std::size_t error_lane_after_steps = 81;

}  // namespace binomseq::cpu::tuning
