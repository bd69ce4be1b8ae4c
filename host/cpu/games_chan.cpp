// The linear complexity of any row, by the method of Games and Chan: run the top stages, keep the
// highest block that is not zero, and go on inside it. All the steps together cost little more than
// the first. Once the blocks are short, they take the whole transform, a row to a lane.
#include <algorithm>

#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "host/cpu/scratch_rows.hpp"
#include "kernels/cpu/measure/highest_block.hpp"
#include "kernels/cpu/measure/scans.hpp"
#include "kernels/cpu/measure/short_row_complexity.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

BlockRows block_rows(const Field& field, ConstView rows) {
  const size_t block = rows.row_bytes() / blocks_per_step(field.prime());
  const auto* in = static_cast<const uint8_t*>(rows.data());
  return {field.prime(), rows.type(), in,   in + rows.rows() * rows.row_bytes(),
          rows.rows(),   block,       block};
}

}  // namespace

bool CpuBackend::games_chan(const Field& field, ConstView sequences, bool streaming,
                            uint64_t* out) {
  const size_t radix = blocks_per_step(field.prime());
  const size_t bytes = sequences.row_bytes();
  const bool is_long =
      radix != 0 ? bytes > tuning::longest_stepped_row_bytes
                 : bytes > tuning::whole_transform_bytes && sequences.length() > field.prime();
  if (is_long) {
    for (size_t row = 0; row < sequences.rows(); ++row) {
      if (!step_in_long_row(field, sequences.slice(row, 1), out[row])) return false;
    }
    return true;
  }
  const size_t shortest = sequences.type() == TermType::bit ? longest_halved_row_bytes
                                                            : tuning::longest_unstepped_bytes;
  if (radix == 0 || bytes <= shortest) return measure_shortest(field, sequences, streaming, out);

  // The kept blocks of a group of rows stay in L2.
  const size_t group =
      std::clamp<size_t>(tuning::measured_bytes * 2 / bytes, 1, tuning::most_stepped_rows);
  const size_t length = sequences.length() / radix;
  const auto scratch = scratch_.borrow();
  auto* numbers = scratch->reserve<uint8_t>(tuning::most_stepped_rows + group * bytes / radix +
                                            block_slack_bytes);
  uint8_t* blocks = numbers + tuning::most_stepped_rows;
  for (size_t first = 0; first < sequences.rows(); first += group) {
    const size_t rows = std::min(group, sequences.rows() - first);
    if (!keep_highest_blocks(block_rows(field, sequences.slice(first, rows)), blocks, numbers))
      return false;
    games_chan(field, ConstView(blocks, sequences.type(), rows, length), false, out + first);
    for (size_t row = 0; row < rows; ++row) out[first + row] += numbers[row] * length;
  }
  return true;
}

bool CpuBackend::measure_shortest(const Field& field, ConstView sequences, bool streaming,
                                  uint64_t* out) {
  if (field.prime() == 2 && sequences.type() == TermType::u8 && sequences.length() >= 8) {
    const auto scratch = scratch_.borrow();
    const auto packed = pack_rows(*scratch, sequences);
    return packed && measure_shortest(field, *packed, streaming, out);
  }
  const ShortRowResults found =
      shortest_row_complexities({field.prime(), sequences.type(), sequences.data(),
                                 sequences.rows(), elements_of(sequences), streaming},
                                out);
  const ConstView rest = sequences.slice(found.rows, sequences.rows() - found.rows);
  return found.in_range && (rest.rows() == 0 || measure_whole(field, Measure::linear_complexity,
                                                              rest, out + found.rows));
}

/// One step on all threads, each of which takes some columns of every block.
bool CpuBackend::step_in_long_row(const Field& field, ConstView sequence, uint64_t& complexity) {
  // The usual step, unless the block that is kept would then be too large.
  const TermType type = sequence.type();
  const size_t largest =
      std::max<size_t>(terms_in(type, tuning::largest_kept_block_bytes), field.prime());
  const size_t radix = std::max<size_t>(blocks_per_step(field.prime()), field.prime());
  const size_t length = std::min(sequence.length() / radix, power_at_most(field.prime(), largest));
  const ConstView blocks(sequence.data(), type, sequence.length() / length, length);
  const auto scratch = scratch_.borrow();
  const View kept = borrow_rows(*scratch, type, 1, length);

  const size_t task_bytes =
      blocks.rows() == blocks_per_step(field.prime()) ? tuning::tile_bytes : tuning::measured_bytes;
  const size_t run = terms_in(type, round_up(task_bytes / blocks.rows() + 1, tuning::cache_line));
  std::vector<size_t> numbers(divide_up(length, run));
  const bool in_range = all_ranges(length, run, [&](size_t first, size_t columns) {
    return keep_highest_block(field, columns_of(blocks, first, columns),
                              columns_of(kept, first, columns), numbers[first / run]);
  });
  if (!in_range) return false;

  const size_t highest = std::ranges::max(numbers);
  for (size_t first = 0; first < length; first += run) {
    if (numbers[first / run] < highest)
      zero_terms(row_of(kept) + first, std::min(run, length - first));
  }
  measure(field, Measure::linear_complexity, kept, &complexity);
  complexity += highest * length;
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
