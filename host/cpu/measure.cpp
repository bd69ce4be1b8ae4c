// The measures on the CPU. Weight and degree need the whole transform, but linear complexity, the
// position after the last coefficient that is not zero, usually does not.
//
// Cut a row into blocks of p^j terms. Its last block of coefficients is the transform of the sum of
// those blocks, as the last column of the inverse matrix is all ones. For p = 3:
//
//     012 122 202   sum ->   000      the last three coefficients are zero
//     012 122 200   sum ->   001      transform ->   001, so the complexity is 6 + 3
//
// So one read of a random row gives the answer. Where that sum is zero, as it is for most sequences
// with a structure, the method of Games and Chan takes over (games_chan.cpp).
#include <algorithm>
#include <numeric>

#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "host/cpu/scratch_rows.hpp"
#include "kernels/cpu/generate/termwise.hpp"
#include "kernels/cpu/measure/degree.hpp"
#include "kernels/cpu/measure/highest_block.hpp"
#include "kernels/cpu/measure/packed_degree.hpp"
#include "kernels/cpu/measure/scans.hpp"
#include "kernels/cpu/measure/short_row_complexity.hpp"
#include "kernels/cpu/transform/staged.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

/// The shortest period that fills `bytes`.
size_t period_filling(const Field& field, TermType type, size_t bytes) {
  return field.period(terms_in(type, bytes));
}

/// Sums the blocks of rows that fit the cache. Each step adds up a few neighbouring blocks, so that
/// memory is read in order.
bool sum_in_steps(const Field& field, ConstView in, View sums, Scratch& scratch) {
  const uint32_t p = field.prime();
  const TermType type = in.type();
  const size_t per_element = terms_per_element(type);
  const size_t most_blocks = std::max<size_t>(power_at_most(p, 32), p);
  const size_t widest = std::max(period_filling(field, type, 128), sums.length());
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

/// The rows whose coefficients exist at one time. Where it can, it fills the transform's groups, as
/// a group that is padded costs as much as a full one.
size_t rows_at_once(const Field& field, ConstView sequences) {
  const size_t most = std::max<size_t>(tuning::measured_bytes / sequences.row_bytes(), 1);
  const size_t span = elements_of(sequences);
  const size_t group =
      group_elements({field.prime(), Direction::decompose, sequences.type()}, span);
  const size_t filling = group / std::gcd(group, span);
  if (filling * sequences.row_bytes() > 4 * tuning::measured_bytes) return most;
  return std::max(most / filling, size_t{1}) * filling;
}

}  // namespace

void read_off(const Field& field, Measure what, ConstView coefficients, uint64_t* out) {
  const TermType type = coefficients.type();
  const size_t elements = coefficients.length() / terms_per_element(type);
  if (what == Measure::degree)
    return find_degrees({field.prime(), type, coefficients.data(), coefficients.rows(), elements},
                        reinterpret_cast<int64_t*>(out));
  (what == Measure::weight ? count_nonzero : find_ends)(type, coefficients.data(),
                                                        coefficients.rows(), elements, out);
}

bool CpuBackend::measure(const Field& field, Measure what, ConstView sequences, uint64_t* out) {
  const bool is_binary_degree =
      what == Measure::degree && field.prime() == 2 && sequences.length() >= 8;
  const bool is_whole = what != Measure::linear_complexity && !is_binary_degree;
  const bool streaming = sequences.rows() * sizeof(uint64_t) >= tuning::streaming_bytes;
  const size_t step =
      is_whole ? rows_at_once(field, sequences) : tuning::tile_bytes / sequences.row_bytes();
  return all_ranges(sequences.rows(), step, [&](size_t first, size_t rows) {
    const ConstView part = sequences.slice(first, rows);
    if (is_whole) return measure_whole(field, what, part, out + first);
    return is_binary_degree ? binary_degrees(field, part, streaming, out + first)
                            : complexities(field, part, streaming, out + first);
  });
}

/// Rows of bytes are packed first: that is one read, and leaves an eighth of the work.
bool CpuBackend::binary_degrees(const Field& field, ConstView sequences, bool streaming,
                                uint64_t* out) {
  const auto scratch = scratch_.borrow();
  if (sequences.type() != TermType::bit) {
    const auto packed = pack_rows(*scratch, sequences);
    return packed && binary_degrees(field, *packed, streaming, out);
  }
  const size_t done =
      find_packed_degrees({sequences.data(), sequences.rows(), sequences.row_bytes(), streaming},
                          reinterpret_cast<int64_t*>(out), *scratch);
  return measure_whole(field, Measure::degree, sequences.slice(done, sequences.rows() - done),
                       out + done);
}

bool CpuBackend::measure_whole(const Field& field, Measure what, ConstView sequences,
                               uint64_t* out) {
  const auto scratch = scratch_.borrow();
  const TermType type = sequences.type();
  const size_t step = rows_at_once(field, sequences);
  for (size_t first = 0; first < sequences.rows(); first += step) {
    const Shape shape{std::min(step, sequences.rows() - first), sequences.length()};
    const View result = borrow_rows(*scratch, type, shape.rows, shape.span);
    if (!transform(decomposition(field, type, shape, sequences.data(first), result.data())))
      return false;
    read_off(field, what, result, out + first);
  }
  return true;
}

/// For p <= 7 the steps of Games and Chan cost little more than the sums do. So rows are summed
/// first only where there are many, and the first few show that it helps.
bool CpuBackend::complexities(const Field& field, ConstView sequences, bool streaming,
                              uint64_t* out) {
  if (blocks_per_step(field.prime()) != 0) {
    constexpr size_t probed = tuning::probed_rows;
    const size_t block = period_filling(field, sequences.type(), sizeof(uint64_t));
    if (sequences.rows() < 4 * probed || sequences.length() <= (field.prime() == 2 ? 4 : 1) * block)
      return games_chan(field, sequences, streaming, out);
    if (!games_chan(field, sequences.slice(0, probed), false, out)) return false;
    const auto is_low = [&](uint64_t complexity) {
      return complexity + block <= sequences.length();
    };
    if (std::count_if(out, out + probed, is_low) > 1)
      return games_chan(field, sequences, streaming, out);
  }
  const ShortRowResults found =
      short_row_complexities({field.prime(), sequences.type(), sequences.data(), sequences.rows(),
                              elements_of(sequences), streaming},
                             out);
  if (!found.in_range) return false;
  if (!found.zeros_are_final) redo_zeros(field, sequences.slice(0, found.rows), out);
  return found.rows == sequences.rows() ||
         measure_sums(field, sequences.slice(found.rows, sequences.rows() - found.rows),
                      out + found.rows);
}

bool CpuBackend::measure_sums(const Field& field, ConstView sequences, uint64_t* out) {
  const size_t block_length = period_filling(field, sequences.type(), tuning::block_sum_bytes);
  if (sequences.length() > block_length) {
    const auto scratch = scratch_.borrow();
    const View sums = borrow_rows(*scratch, sequences.type(), sequences.rows(), block_length);
    if (!sum_row_blocks(field, sequences, sums)) return false;
    measure_sums(field, sums, out);
    for (size_t row = 0; row < sequences.rows(); ++row) {
      if (out[row] != 0) out[row] += sequences.length() - block_length;
    }
  } else if (sequences.length() == field.prime() && field.prime() >= tuning::summed_prime) {
    const size_t terms = sequences.rows() * sequences.length();
    if (largest_term(sequences.type(), sequences.data(), terms) >= field.prime()) return false;
    sum_rows(sequences.type(), sequences.data(), sequences.rows(), sequences.length(), out);
    const Modulus modulus(field.prime());
    for (size_t row = 0; row < sequences.rows(); ++row) {
      out[row] = modulus.reduce(out[row]) != 0 ? field.prime() : 0;
    }
  } else {
    return measure_whole(field, Measure::linear_complexity, sequences, out);
  }
  redo_zeros(field, sequences, out);
  return true;
}

/// Measures again the rows whose sum of blocks was zero. Short ones are gathered first, since
/// they go best in batches.
void CpuBackend::redo_zeros(const Field& field, ConstView sequences, uint64_t* out) {
  std::vector<size_t> rows;
  for (size_t row = 0; row < sequences.rows(); ++row) {
    if (out[row] == 0) rows.push_back(row);
  }
  if (sequences.row_bytes() > tuning::whole_transform_bytes && sequences.length() > field.prime()) {
    for (const size_t row : rows) games_chan(field, sequences.slice(row, 1), false, out + row);
    return;
  }
  if (rows.empty()) return;
  if (2 * rows.size() > sequences.rows()) {
    games_chan(field, sequences, false, out);
    return;
  }
  const auto scratch = scratch_.borrow();
  const View gathered = borrow_rows(*scratch, sequences.type(), rows.size(), sequences.length());
  for (size_t i = 0; i < rows.size(); ++i) {
    std::memcpy(gathered.data(i), sequences.data(rows[i]), sequences.row_bytes());
  }
  std::vector<uint64_t> results(rows.size());
  games_chan(field, gathered, false, results.data());
  for (size_t i = 0; i < rows.size(); ++i) out[rows[i]] = results[i];
}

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

}  // namespace binomseq::cpu
