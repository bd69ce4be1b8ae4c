#include "host/algebra/rows.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include <binomseq/error.hpp>

#include "host/core/checks.hpp"
#include "host/engine/access.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::algebra {

void require_sequences(const Field& field, ConstView rows, Domain domain) {
  domain == Domain::coefficients || rows.length() == 0 ? require_periods(field, rows)
                                                       : require_layout(field, rows);
  require_residues(field, rows);
}

size_t common_length(size_t a, size_t b) {
  return a == b ? a : product_length(a / std::gcd(a, b), b);
}

size_t product_length(size_t a, size_t b) {
  size_t length = 0;
  if (__builtin_mul_overflow(a, b, &length) || length >> 60 != 0) {
    throw InputError("the result is too long: the limit is 2^60 terms to a row");
  }
  return length;
}

void for_row_ranges(const Engine& engine, ConstView rows,
                    const std::function<void(size_t, size_t)>& task) {
  threads_of(engine).for_ranges(rows.rows(), cpu::tuning::l2_buffer_bytes / (rows.row_bytes() + 1),
                                task);
}

void repeat_rows(ConstView period, View out) {
  assert(period.rows() == 1 || period.rows() == out.rows());
  assert(period.length() != 0 && out.length() % period.length() == 0);
  const bool joined = period.rows() == 1 && is_unbroken(out);
  const size_t length = joined ? out.rows() * out.length() : out.length();
  for (size_t row = 0; row < (joined ? 1 : out.rows()); ++row) {
    const auto start = row_of(out, row);
    copy_terms(row_of(operand_rows(period, row, 1)), start, period.length());
    for (size_t done = period.length(); done < length; done *= 2) {
      copy_terms(start, start + done, std::min(done, length - done));
    }
  }
}

}  // namespace binomseq::algebra
