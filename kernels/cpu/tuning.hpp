// The CPU's tuning constants. None affects a result. docs/architecture.md has a glossary.
#pragma once

#include <cstddef>

namespace binomseq::cpu::tuning {

// Memory.

inline constexpr std::size_t cache_line = 64;

/// How far ahead to prefetch: about the memory latency times one core's bandwidth.
inline constexpr std::size_t prefetch_bytes = 2 << 10;

/// A buffer that is written and at once read again has this size, so that it stays in any L2.
inline constexpr std::size_t l2_buffer_bytes = 128 << 10;

/// An output this large would only push itself out of the cache, so it is streamed past it.
inline constexpr std::size_t streaming_bytes = 16 << 20;

// Transforms.

/// A sweep is one loop of butterflies over a buffer. Sweeps follow each other on this much of the
/// buffer at a time, which fits the smallest L1 in use.
inline constexpr std::size_t sweep_bytes = 24 << 10;

/// The low digits are transposed together while p^digits is at most this. With a vector of 32 bytes
/// for each term, they then fill `sweep_bytes`.
inline constexpr std::size_t transposed_terms = 768;

/// Where p terms would fill their vectors badly, two digits are transposed together, if p^2 vectors
/// take no more than this: half of L2.
inline constexpr std::size_t two_digit_bytes = 512 << 10;

/// The bit planes for p = 3 take terms in large groups, and pad the last group. With fewer groups
/// than this, the padding costs more than the planes save.
inline constexpr std::size_t fewest_plane_groups = 2;

/// The tile of a pass, and so the usual size of a thread's task. It may outgrow L2, as a sweep
/// there still costs less than a further pass through memory.
inline constexpr std::size_t tile_bytes = 1 << 20;

/// The tile for p = 2 where a row needs several passes anyway. XOR is so cheap that leaving L2
/// shows.
inline constexpr std::size_t binary_tile_bytes = 512 << 10;

/// For p = 2, BinaryOnePass takes all stages of a block of up to `longest_one_pass_bytes`. Of a
/// longer block it takes only the stages within each `binary_low_bytes`, and sweeps do the others.
inline constexpr std::size_t longest_one_pass_bytes = 128 << 10;
inline constexpr std::size_t binary_low_bytes = 8 << 10;

/// What a strided pass gathers at a time. It stays in L2 together with its source.
inline constexpr std::size_t gathered_bytes = 256 << 10;

/// The most tiles in a task of the first pass. Within a task, writing overlaps computing.
inline constexpr std::size_t joined_tiles = 16;

/// Shorter runs of a strided tile pay more for TLB misses than a further pass costs.
inline constexpr std::size_t shortest_run_bytes = 1 << 10;

/// A *lazy* butterfly adds in 16 bits, and reduces mod p only every few rounds. It beats reducing
/// each difference from this radix on for terms of one byte, and from half of it for two bytes.
inline constexpr std::size_t lazy_radix = 64;

/// Each round may double a sum, and 1023 * 2^6 < 2^16. So up to this p one reduction serves six
/// rounds, and lazy butterflies beat a convolution at any radix.
inline constexpr std::size_t largest_lazy_prime = 1023;

/// For larger p, a stage is a convolution from this radix on, for terms of 16 and of 32 bits. Below
/// it, rounds of differences are faster.
inline constexpr std::size_t convolution_radix_u16 = 640;
inline constexpr std::size_t convolution_radix_u32 = 384;

// Periods of m p^L terms.

/// What the permutation moves of each line at a time. Lines may share their cache sets, so a cache
/// line that is left half used is often gone before the other half is wanted.
inline constexpr std::size_t skewed_run_bytes = 256;

/// For p = 2, the narrow folds are bit-sliced up to this m, in a buffer of 256 m bytes on AVX2.
/// From there on, shifting m terms into whole vectors leaves so little padding that it is faster.
inline constexpr std::size_t largest_sliced_m = 383;

/// Bit slicing transposes 16 bytes of each strip at a time. On shorter strips than this, too much
/// of that would overlap.
inline constexpr std::size_t shortest_strip_bytes = 40;

/// As many rows are shifted at a time as fit this, so that they and their buffer stay in L1.
inline constexpr std::size_t shifted_tile_bytes = 12 << 10;

// Generation.

/// Tiled generation writes scaled copies of one period of the low digits, its *tile*. This many
/// terms stay in L2, and are enough for 251^2 and 65521.
inline constexpr std::size_t generated_tile_terms = 1 << 17;

/// A cache line that two copies of the tile share cannot be streamed by either. For a tile shorter
/// than this, that would cost 5% or more, so many copies are streamed in one call.
inline constexpr std::size_t short_tile_bytes = 64 << 10;

/// Below this many terms, building a tile costs more than Horner's method on all of them.
inline constexpr std::size_t shortest_tiled_window = 128;

/// A *column* holds C(n,j) for one digit j and all digits n. Up to this p it takes at most 16 MiB,
/// and is kept for the next period. No other table of generation is longer.
inline constexpr std::size_t longest_column = 1 << 22;

/// Running products are made in blocks of this many terms, which repay an inversion. A power
/// of two would put the results of all chains into the same cache sets.
inline constexpr std::size_t running_product_terms = 31 * 256;

/// A window whose columns are used only once has this many terms, so that they stay in L2.
inline constexpr std::size_t single_use_window = 7 * running_product_terms + 8;

/// Up to here a block of a Kronecker product is copied from a table of multiples. A longer one
/// repays the set-up of scaling it.
inline constexpr std::size_t longest_table_block_bytes = 1 << 10;

// A row for each of many k.

/// The rows share their tables if there are at least 8 of at most 1 MiB. Fewer rows do not repay
/// the tables, and a longer row repays a set-up of its own.
inline constexpr std::size_t fewest_shared_rows = 8;
inline constexpr std::size_t longest_shared_row_bytes = 1 << 20;

/// Setting up one row alone takes about as long as filling 2048 entries of a table of factorials.
/// So the rows share a table if it has at most rows * (2048 + terms) entries.
inline constexpr std::size_t entries_per_row = 2048;

/// The rows are built this much at a time, which stays in L1, and then written out.
inline constexpr std::size_t row_buffer_bytes = 16 << 10;

/// Rows of up to 64 bytes with k below this are copied from a table, which stays in L1.
inline constexpr std::size_t table_rows = 256;

/// A thread's task writes this much, which repays its tables of factorials many times over.
inline constexpr std::size_t row_task_bytes = 2 << 20;

// A formula of many summands.

/// A formula of 4 summands or more may be written as coefficients and composed. With fewer, adding
/// up a sequence per summand is always faster.
inline constexpr std::size_t fewest_composed_summands = 4;

/// A composed block has at least 8 * summands terms, so that placing one coefficient per summand
/// costs little beside the transform.
inline constexpr std::size_t block_terms_per_summand = 8;

/// The cheaper way is taken, by this model:
///
///     adding up   summands * (terms + summand_set_up_terms)
///     composing   terms * digits * min(p / 2, convolution_summands)
inline constexpr std::size_t summand_set_up_terms = 16 << 10;
inline constexpr double convolution_summands = 100;

// Linear complexity. host/cpu/complexity_plan.hpp explains the two ways to shorten a row: summing
// its blocks, and the steps of Games and Chan.

/// The blocks that are summed have this size: one vector at least, and long enough that the sum is
/// hardly ever zero for a random row.
inline constexpr std::size_t block_sum_bytes = 16;

/// The sum of a row of p terms is its last coefficient, and if that is not zero the complexity is
/// p. From this p on the sum is tried first; below it, the transform costs no more.
inline constexpr std::size_t summed_prime = 67;

/// Packed rows up to here are summed to one word each. Longer ones are bound by memory either way.
inline constexpr std::size_t longest_short_row_bytes = 1 << 10;

/// Rows of one word and their results advance together, so a load may keep waiting for a store at
/// the same place of another page. Reading this many vectors before writing any hides that.
inline constexpr std::size_t short_row_vectors = 4;

/// A task measures this many rows exactly. If several have a low complexity, the sums of the other
/// rows would often be zero too, and are not tried.
inline constexpr std::size_t probed_rows = 8;

/// For p <= 7 and a byte to a term, the steps end once a row is this short.
inline constexpr std::size_t longest_unstepped_bytes = 49;

/// For p <= 7, one thread steps through a row up to this size. All threads share a longer row.
inline constexpr std::size_t longest_stepped_row_bytes = 4 << 20;

/// The most short rows that take their steps together.
inline constexpr std::size_t most_stepped_rows = 4096;

/// A step copies the highest block that is not zero, which is 1 / p of the row. Where that would be
/// more than this, the step takes several digits at once.
inline constexpr std::size_t largest_kept_block_bytes = 16 << 20;

/// For p > 7, transforming a whole row of up to this size costs less than a step.
inline constexpr std::size_t whole_transform_bytes = 8 << 10;

/// The k-error complexity keeps a byte of cost for each term. A row of up to 1024 terms gets one
/// lane of a vector, as the costs of all lanes then stay in L2. A longer row is first shortened by
/// itself, with vectors along the row, to at most 81 terms.
inline constexpr std::size_t longest_error_lane = 1024;
inline constexpr std::size_t error_lane_after_steps = 81;

}  // namespace binomseq::cpu::tuning
