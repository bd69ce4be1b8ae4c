// The measures on the CPU. Weight and degree need the whole transform, which is made a few rows at
// a time in cache. The linear complexity needs less (complexity_plan.hpp).
#include <algorithm>
#include <numeric>

#include "host/cpu/backend.hpp"
#include "host/cpu/scratch_rows.hpp"
#include "kernels/cpu/measure/degree.hpp"
#include "kernels/cpu/measure/packed_degree.hpp"
#include "kernels/cpu/measure/scans.hpp"
#include "kernels/cpu/transform/staged.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

/// The rows whose coefficients exist at one time. Where it can, it fills the transform's groups, as
/// a group that is padded costs as much as a full one.
size_t rows_at_once(const Field& field, ConstView sequences) {
  const size_t most = std::max<size_t>(tuning::l2_buffer_bytes / sequences.row_bytes(), 1);
  const size_t span = elements_of(sequences);
  const size_t group =
      group_elements({field.prime(), Direction::decompose, sequences.type()}, span);
  const size_t filling = group / std::gcd(group, span);
  if (filling * sequences.row_bytes() > 4 * tuning::l2_buffer_bytes) return most;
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

}  // namespace binomseq::cpu
