// The steps of complexity_plan.hpp that leave shorter rows, and that share a long row among
// threads.
#include <algorithm>

#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "host/cpu/scratch_rows.hpp"
#include "kernels/cpu/measure/highest_block.hpp"
#include "kernels/cpu/measure/scans.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

/// Sums the blocks of rows that fit the cache. Each step adds up a few neighbouring blocks, so that
/// memory is read in order.
bool sum_in_steps(const Field& field, ConstView in, View sums, Scratch& scratch) {
  const uint32_t p = field.prime();
  const TermType type = in.type();
  const size_t per_element = terms_per_element(type);
  const size_t most_blocks = std::max<size_t>(power_at_most(p, 32), p);
  const size_t widest = std::max(field.period(terms_in(type, 128)), sums.length());
  const size_t partial_bytes = in.rows() * in.row_bytes() / most_blocks;
  auto* partial_sums = scratch.reserve<uint8_t>(2 * partial_bytes);
  const void* from = in.data();
  for (size_t length = in.length(), step = 0; length > sums.length(); ++step) {
    const size_t blocks = std::min(most_blocks, length / sums.length());
    length /= blocks;
    const size_t width = std::min(length, widest);
    void* to = length == sums.length() ? sums.data() : partial_sums + step % 2 * partial_bytes;
    if (!sum_blocks(p, type, from, in.rows() * length / width, blocks, width / per_element, to))
      return false;
    from = to;
  }
  return true;
}

}  // namespace

bool CpuBackend::sum_row_blocks(const Field& field, ConstView sequences, View sums) {
  const TermType type = sequences.type();
  const size_t part = std::max(power_at_most(field.prime(), terms_in(type, tuning::tile_bytes)),
                               sums.length() * field.prime());
  if (sequences.length() <= part) return sum_in_steps(field, sequences, sums, *scratch_.borrow());

  // A long row is summed in parts, side by side, and their sums are a shorter row.
  const size_t parts = sequences.length() / part;
  const ConstView in(sequences.data(), type, sequences.rows() * parts, part);
  const auto scratch = scratch_.borrow();
  const View out = borrow_rows(*scratch, type, in.rows(), sums.length());
  return all_ranges(in.rows(), 1,
                    [&](size_t first, size_t rows) {
                      return sum_row_blocks(field, in.slice(first, rows), out.slice(first, rows));
                    }) &&
         sum_row_blocks(field, ConstView(out.data(), type, sequences.rows(), parts * sums.length()),
                        sums);
}

/// Each thread takes some columns of every block.
bool CpuBackend::keep_long_block(const Field& field, ConstView sequence, View kept,
                                 uint64_t& number) {
  const TermType type = sequence.type();
  const size_t length = kept.length();
  const ConstView blocks(sequence.data(), type, sequence.length() / length, length);
  const size_t task_bytes = blocks.rows() == blocks_per_step(field.prime())
                                ? tuning::tile_bytes
                                : tuning::l2_buffer_bytes;
  const size_t run = terms_in(type, round_up(task_bytes / blocks.rows() + 1, tuning::cache_line));
  std::vector<size_t> numbers(divide_up(length, run));
  const bool in_range = all_ranges(length, run, [&](size_t first, size_t columns) {
    return keep_highest_block(field, columns_of(blocks, first, columns),
                              columns_of(kept, first, columns), numbers[first / run]);
  });
  if (!in_range) return false;

  number = std::ranges::max(numbers);
  for (size_t first = 0; first < length; first += run) {
    if (numbers[first / run] < number)
      zero_terms(row_of(kept) + first, std::min(run, length - first));
  }
  return true;
}

/// For some columns of a row's blocks, which are the rows of `blocks`.
bool CpuBackend::keep_highest_block(const Field& field, ConstView blocks, View kept,
                                    size_t& number) {
  const TermType type = blocks.type();
  const auto scratch = scratch_.borrow();
  if (blocks.rows() == blocks_per_step(field.prime()) && blocks.row_bytes() >= block_slack_bytes) {
    const auto* in = static_cast<const uint8_t*>(blocks.data());
    uint8_t found = 0;
    const bool in_range = keep_highest_blocks(
        {field.prime(), type, in, in, 1, blocks.stride_bytes(), blocks.row_bytes()},
        static_cast<uint8_t*>(kept.data()), &found);
    number = found;
    return in_range;
  }
  const View tile = borrow_rows(*scratch, type, blocks.rows(), blocks.length());
  copy_rows(blocks, tile);
  if (!transform(
          decomposition(field, type, {1, tile.rows(), tile.length()}, tile.data(), tile.data())))
    return false;
  uint64_t end = 0;
  find_ends(type, tile.data(), 1, tile.rows() * elements_of(tile), &end);
  number = end == 0 ? 0 : (end - 1) / tile.length();
  copy_rows(tile.slice(number, 1), kept);
  return true;
}

}  // namespace binomseq::cpu
