// The kernels, as host code calls them. Pointers are to device memory, and work is only enqueued.
#pragma once

#include <cuda_runtime_api.h>

#include <algorithm>
#include <optional>

#include "kernels/common/folds.hpp"
#include "kernels/common/lucas.hpp"
#include "kernels/common/members.hpp"
#include "kernels/common/pass.hpp"
#include "kernels/cuda/transform/factor_plan.hpp"

namespace binomseq::gpu {

/// One window of rows that are each a sum of at least one summand.
struct WindowRows {
  Factors factors;                ///< of summand 0; the columns of the others follow
  const uint32_t* first_summand;  ///< per row, and one past the last
  bool continues;                 ///< the first row already holds part of its sum
  TermType type;
  uint8_t* out;
  uint64_t stride_bytes;
  uint32_t rows;
  uint32_t count;
};

/// One launch of a generator writes at most 1 GiB, so that its counts of bytes fit an int.
inline uint32_t longest_device_window(TermType type) {
  return std::min<uint64_t>(terms_in(type, 1 << 30), longest_window);
}

/// The rows of `count` terms that one launch takes. A row costs a packet more than its terms.
inline uint32_t most_rows(TermType type, uint32_t count) {
  return std::max<uint64_t>(longest_device_window(type) / (count + terms_in(type, 16)), 1);
}

/// The window must be grouped, and its pool have `pool_margin` entries to spare on either side.
/// Terms of one byte also need `byte_columns`: the column of level 0 that begins at entry e of the
/// pool stands there twice in a row, from byte byte_margin + 2 e on.
inline constexpr uint32_t pool_margin = 128;
inline constexpr uint32_t byte_margin = 32;
cudaError_t generate_lucas(const WindowRows& job, const uint32_t* byte_columns,
                           cudaStream_t stream);
cudaError_t generate_horner(const WindowRows& job, cudaStream_t stream);

/// The table of one summand: its tile, or all multiples of it, and then its scalars.
struct TilePlan {
  uint32_t digits;
  uint32_t period;     ///< p^digits
  uint32_t multiples;  ///< p or 1
  uint32_t pitch;      ///< bytes from one to the next
  uint32_t scalars;
  uint32_t words = 0;  ///< of all that

  BINOMSEQ_HOST_DEVICE uint32_t tile_words() const { return multiples * (pitch / 4); }
};

/// Nothing, if rows of `count` terms would not use a tile twice.
std::optional<TilePlan> plan_tiles(uint32_t prime, TermType type, uint32_t count);

/// The window must not be grouped. `tables` is work space, of the plan's words for each summand.
cudaError_t generate_tiled(const WindowRows& job, const TilePlan& plan, uint32_t summands,
                           uint32_t* tables, cudaStream_t stream);

/// What C(n,k) comes from, for digits n below `size` and any digit k.
struct DigitTable {
  /// Up to this p there are nibbles. `rows` begins with the products of 0 .. 7 and 0 .. 7.
  static constexpr uint32_t largest_nibble_prime = 7;
  static constexpr uint32_t product_bytes = 64;

  Modulus modulus;
  WideDivisor radix;
  uint32_t radix_value;
  uint32_t size;
  const uint32_t* rows = nullptr;        ///< for p < 256: those of H_l, as bytes
  const uint32_t* factorials = nullptr;  ///< or else (i * stride)!
  const uint32_t* inverses = nullptr;    ///< and 1 / i!, if the stride is 1
  const uint32_t* nibbles = nullptr;     ///< for p <= 7: `rows` again, with a nibble for each byte
  uint32_t stride = 1;                   ///< a table with a longer one is *sparse*

  // For 256 < p < 2^16: both tables again in 16 bits, after 8 zeros and before 16 spare entries.
  const uint32_t* short_factorials = nullptr;
  const uint32_t* short_inverses = nullptr;

  /// Where row k begins. Each has 16 zeros on either side.
  BINOMSEQ_HOST_DEVICE uint32_t row_byte(uint32_t k) const {
    return product_bytes + 16 + k * (radix_value + 16);
  }
};

/// A row of C(n,k) for each k. The table must not be sparse, and must cover the digits of n.
struct ManyKRows {
  DigitTable table;
  const uint64_t* ks;
  const uint32_t* start_digits;  ///< in the table's radix: as many as any k has, one at least
  uint64_t start_bits;           ///< the start mod 2^64
  TermType type;
  uint8_t* out;
  uint64_t stride_bytes;
  uint32_t rows;
  uint32_t count;
};

cudaError_t generate_many_k(const ManyKRows& job, cudaStream_t stream);

struct PairsJob {
  DigitTable table;
  const uint64_t* n;
  const uint64_t* k;
  uint32_t* out;
  uint32_t count;
};

/// What one launch takes. A pair costs up to nine strides of products, so this bounds its time.
inline uint32_t most_pairs(const DigitTable& table) { return (1U << 26) / table.stride; }
cudaError_t binomials_of_pairs(const PairsJob& job, cudaStream_t stream);

/// The n or the k of pairs, from an array with any strides. A negative value sets `*bad`.
struct OperandJob {
  static constexpr size_t most_axes = 8;

  struct Axis {
    uint64_t size = 1;
    int64_t stride = 0;  ///< in values
  };

  const uint64_t* values;
  bool is_signed;
  uint64_t count;
  uint64_t* out;
  uint32_t* bad;
  Axis axes[most_axes] = {};  ///< the last first
};

cudaError_t gather_operand(const OperandJob& job, cudaStream_t stream);

/// One pass. `out` may be `in`. A term that is not below p sets `*bad`.
struct PassJob {
  Stages stages;
  Pass pass;
  const uint8_t* in;
  uint8_t* out;
  uint32_t* bad;
};

/// The pass of the lowest digits can measure its results, and leave the job's `out` alone.
struct RowMeasure {
  /// Gives each row the measure of zeros, for atomic operations to raise.
  cudaError_t clear(uint64_t rows, cudaStream_t stream) const {
    return cudaMemsetAsync(out, what == Measure::degree ? 0xFF : 0, rows * sizeof(*out), stream);
  }

  uint64_t* out = nullptr;  ///< for each row; null for a pass that stores its results
  Measure what = Measure::linear_complexity;
  uint64_t length = 0;  ///< of a row
};

/// A pass for p = 2, whose tiles must be no larger than this.
inline constexpr uint32_t binary_tile_bytes = 32 << 10;
cudaError_t stages_binary(const PassJob& job, const RowMeasure& measure, cudaStream_t stream);

/// For the degree of a tile of runs: the base-p digit sums of its positions.
struct DigitSums {
  static constexpr uint32_t cell_masks = 8;

  /// A part's runs in the order of their numbers' digit sums. Those with the sum s, which is below
  /// `count`, are runs[starts[s]] up to runs[starts[s + 1] - 1].
  uint32_t count = 0;
  const uint32_t* starts = nullptr;
  const uint32_t* runs = nullptr;

  /// For each 32 terms of a run, `cell_masks` words: word b has the terms whose positions' digit
  /// sums have bit b. Null if a run has one digit.
  const uint32_t* masks = nullptr;
};

struct FactorTables {
  const uint32_t* matrices[FactorPlan::most_factors] = {};
  DigitSums digit_sums = {};
};

/// A pass on tensor cores, for unpacked terms.
cudaError_t multiply_factors(const PassJob& job, const FactorPlan& plan, const FactorTables& tables,
                             const RowMeasure& measure, cudaStream_t stream);

/// In a product with the matrix, bytes go four to a word, for one instruction to multiply them.
BINOMSEQ_HOST_DEVICE constexpr uint32_t terms_per_word(TermType type) {
  return type == TermType::u8 ? 4 : 1;
}

/// Some columns of H_L or its inverse, from row 0 down to the diagonal. A word holds
/// `terms_per_word` consecutive rows of one column, and the next rows are `pitch` words further on.
struct Panel {
  TermType type;
  uint32_t first;
  uint32_t columns;
  uint32_t* words = nullptr;

  BINOMSEQ_HOST_DEVICE uint32_t pitch() const { return round_up(columns, 4U); }
  BINOMSEQ_HOST_DEVICE uint64_t size() const {
    return uint64_t{pitch()} * divide_up(first + columns, terms_per_word(type));
  }
};

/// The tables of kernels/cpu/generate/factorials.hpp.
struct FactorialTables {
  const uint32_t* factorial;
  const uint32_t* inverse;
  const uint32_t* weight;
};

cudaError_t fill_panel(const Panel& panel, uint32_t prime, const FactorialTables& tables,
                       cudaStream_t stream);

/// Computes the results that belong to a panel's columns, where the matrix is that of the pass's
/// whole span. `out` must not be `in`. Panels should have `dense_panel_columns` columns.
uint32_t dense_panel_columns(const Pass& pass, TermType type);
cudaError_t multiply_dense(const PassJob& job, const Panel& panel, cudaStream_t stream);

/// The most that one launch takes of periods m p^L, so that places of terms fit 31 bits.
inline constexpr uint32_t most_period_bytes = 1 << 27;

/// Rows of m p^L unpacked terms, and their tables. A table is stored column by column, so that it
/// is m rows of p^L terms.
struct PeriodTables {
  Stages stages;
  uint32_t count;
  uint32_t m;
  uint32_t power;
  void* tables;
};

/// From the input of a transform into the tables, and from the tables to its output.
cudaError_t fill_tables(const PeriodTables& job, const void* in, cudaStream_t stream);
cudaError_t empty_tables(const PeriodTables& job, void* out, cudaStream_t stream);

/// One fold, between two buffers of whole, aligned packets. For L = 0 it only clears the padding.
struct FoldJob {
  BinaryPeriods rows;
  uint32_t digit;
  const uint32_t* in;
  uint32_t* out;
  uint32_t packets;
};

cudaError_t fold_periods(const FoldJob& job, cudaStream_t stream);

struct DeviceRows {
  uint8_t* data;
  TermType type;
  uint64_t rows;
  uint64_t length;
  uint64_t stride_bytes;
};

/// Does on the device what copy_rows of host/core/term_copy.hpp does on the host.
cudaError_t convert_rows(const DeviceRows& from, const DeviceRows& to, cudaStream_t stream);

/// Measures rows of coefficients of 16 or 32 bits, which a convolution has left in device memory.
cudaError_t scan_rows(uint32_t prime, const DeviceRows& rows, const RowMeasure& measure,
                      cudaStream_t stream);

struct CensusCount {
  uint64_t count;
  uint64_t from_end;  ///< how far the first such member is from the end of the launch's
};

struct CensusLaunch {
  /// So many values from `first_common` on are counted in shared memory.
  static constexpr uint32_t common_values = longest_thread_row + 1;

  NumberedRows members;
  Counted what;
  uint32_t errors;
  uint64_t first;
  uint32_t count;
  uint32_t first_common;
  CensusCount* table;  ///< zeros, for each value from 0 up to the length. A degree counts from -1
};

/// What a block's 48 KiB of shared memory leave for a member, beside its counts.
inline constexpr uint32_t largest_block_member_bytes = 45 << 10;

cudaError_t count_bit_rows(const CensusLaunch& job, cudaStream_t stream);
cudaError_t count_bit_blocks(const CensusLaunch& job, cudaStream_t stream);
cudaError_t count_by_differences(const CensusLaunch& job, cudaStream_t stream);

/// The tables of kernels/cpu/generate/factorials.hpp, as census/convolutions.cu reads them.
struct ConvolutionCensusTables {
  static constexpr uint32_t segment_terms = 16;

  const uint32_t* inverse;
  /// For the low byte of each weight, and for the high one. For m < p, word 16 + m packs that byte
  /// of the weights m, m - 1, m - 2 and m - 3. There are 16 zeros before these words, and 32 after.
  const uint32_t* weights[2];
};

/// Lines are padded to whole segments, and take two planes unless they are one line of bytes.
inline uint64_t convolved_member_bytes(const NumberedRows& members) {
  return members.length / members.prime *
         round_up<uint64_t>(members.prime, ConvolutionCensusTables::segment_terms) *
         (members.length <= UINT8_MAX && members.length == members.prime ? 1 : 2);
}

cudaError_t count_by_convolutions(const CensusLaunch& job, const ConvolutionCensusTables& tables,
                                  cudaStream_t stream);

/// For random members.
cudaError_t write_members(const NumberedRows& members, uint64_t first, const DeviceRows& out,
                          cudaStream_t stream);

/// Replaces linear complexities by their periods.
cudaError_t round_up_to_periods(uint32_t prime, uint64_t* values, uint64_t count,
                                cudaStream_t stream);

struct HistogramJob {
  const uint64_t* values;
  uint64_t count;
  uint64_t length;  ///< of the rows, which is the greatest value
  uint64_t* bins;   ///< zeros, for each value from 0 up to the length
};

cudaError_t make_histogram(const HistogramJob& job, cudaStream_t stream);

/// Holds the stream until the host sets a flag in pinned memory, or for a moment at most.
cudaError_t wait_at_gate(const volatile uint32_t* is_open, cudaStream_t stream);

/// Whether this program has code that the current device can run.
cudaError_t probe_image();

}  // namespace binomseq::gpu
