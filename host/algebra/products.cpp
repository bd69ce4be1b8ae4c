#include "host/algebra/products.hpp"

#include <algorithm>

#include "host/algebra/rows.hpp"

namespace binomseq {
namespace algebra {
namespace {

/// Fills rows with copies of a shorter period, doubling what is there.
void repeat(ConstView period, View out) {
  if (period.rows() == out.rows() && period.length() == out.length()) return copy_rows(period, out);
  for (size_t row = 0; row < out.rows(); ++row) {
    copy_terms(row_of(period, period.rows() == 1 ? 0 : row), row_of(out, row), period.length());
    for (size_t done = period.length(); done < out.length(); done *= 2) {
      copy_terms(row_of(out, row), row_of(out, row) + done, std::min(done, out.length() - done));
    }
  }
}

}  // namespace

uint64_t expansion_factor(const Field& field, size_t length, uint64_t times) {
  uint64_t factor = 1;
  for (; times != 0; --times) factor = product_length(factor, field.prime());
  product_length(length, factor);
  return factor;
}

}  // namespace algebra

Batch expand(const Engine& engine, const Field& field, ConstView rows, unsigned times,
             Domain domain) {
  algebra::require_sequences(field, rows);
  const uint64_t factor = algebra::expansion_factor(field, rows.length(), times);
  Batch result(rows.type(), rows.rows(), rows.length() * factor);
  algebra::for_row_ranges(engine, result, [&](size_t first, size_t count) {
    algebra::write_expansion(field, rows.slice(first, count), factor, domain, 0,
                             result.view().slice(first, count));
  });
  return result;
}

Batch kronecker(const Engine& engine, const Field& field, ConstView a, ConstView b) {
  algebra::require_sequences(field, a);
  algebra::require_sequences(field, b);
  Batch result(a.type(), algebra::paired_rows(a, b),
               algebra::product_length(a.length(), b.length()));
  algebra::for_row_ranges(engine, result, [&](size_t first, size_t count) {
    algebra::write_kronecker(field, algebra::operand_rows(a, first, count),
                             algebra::operand_rows(b, first, count), 0,
                             result.view().slice(first, count));
  });
  return result;
}

Batch hadamard(const Engine& engine, const Field& field, ConstView a, ConstView b, Domain domain) {
  if (domain == Domain::coefficients) {
    Batch result = hadamard(engine, field, engine.compose(field, a), engine.compose(field, b));
    engine.decompose(field, result, result);
    return result;
  }
  algebra::require_sequences(field, a);
  algebra::require_sequences(field, b);
  Batch result(a.type(), algebra::paired_rows(a, b), std::max(a.length(), b.length()));
  algebra::for_row_ranges(engine, result, [&](size_t first, size_t count) {
    const View out = result.view().slice(first, count);
    Batch other(out.type(), count, out.length());
    algebra::repeat(algebra::operand_rows(a, first, count), out);
    algebra::repeat(algebra::operand_rows(b, first, count), other);
    algebra::multiply(field, other, out);
  });
  return result;
}

}  // namespace binomseq
