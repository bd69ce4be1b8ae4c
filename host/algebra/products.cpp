#include "host/algebra/products.hpp"

#include <algorithm>

#include "host/algebra/rows.hpp"
#include "kernels/cpu/scale.hpp"

namespace binomseq {
namespace algebra {
namespace {

/// Calls write(index of the block, offset in it, offset in the part, count) for each block of a
/// row that a part of it meets.
template <class Write>
void for_each_block(uint64_t block, uint64_t first, size_t count, Write write) {
  uint64_t index = first / block;
  for (size_t done = 0, offset = first % block; done < count; ++index, offset = 0) {
    const size_t part = std::min<uint64_t>(block - offset, count - done);
    write(index, offset, done, part);
    done += part;
  }
}

void fill_terms(View out, size_t row, size_t first, size_t count, uint32_t value) {
  if (out.type() != TermType::bit) {
    return with_cell(out.type(), [&]<class T>(T) {
      std::fill_n(static_cast<T*>(out.data(row)) + first, count, value);
    });
  }
  for (; count != 0 && first % 8 != 0; --count) out.set(row, first++, value);
  while (count % 8 != 0) out.set(row, first + --count, value);
  std::memset((row_of(out, row) + first).cell(), value != 0 ? 0xFF : 0, count / 8);
}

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

void write_expansion(ConstView rows, uint64_t factor, Domain domain, uint64_t first, View out) {
  for (size_t row = 0; row < out.rows(); ++row) {
    if (domain == Domain::coefficients) zero_terms(row_of(out, row), out.length());
    for_each_block(factor, first, out.length(),
                   [&](uint64_t n, size_t offset, size_t at, size_t count) {
                     if (domain == Domain::terms) fill_terms(out, row, at, count, rows(row, n));
                     if (domain == Domain::coefficients && offset == 0)
                       out.set(row, at, rows(row, n));
                   });
  }
}

void write_kronecker(const Field& field, ConstView a, ConstView b, uint64_t first, View out) {
  constexpr size_t shortest_scaled = 64;  // below it, setting up the vector kernel costs more
  const Modulus modulus(field.prime());
  for (size_t row = 0; row < out.rows(); ++row) {
    const ConstView left = operand_rows(a, row, 1);
    const ConstView right = operand_rows(b, row, 1);
    for_each_block(
        b.length(), first, out.length(), [&](uint64_t n, size_t offset, size_t at, size_t count) {
          const uint32_t factor = left(0, n);
          if (factor == 0) return zero_terms(row_of(out, row) + at, count);
          if (factor == 1) return copy_terms(row_of(right) + offset, row_of(out, row) + at, count);
          if (count >= shortest_scaled && b.type() == out.type()) {
            return cpu::scale(modulus, out.type(), factor, (row_of(right) + offset).cell(),
                              (row_of(out, row) + at).cell(), count, cpu::Write::store);
          }
          for (size_t i = 0; i < count; ++i)
            out.set(row, at + i, modulus.multiply(factor, right(0, offset + i)));
        });
  }
}

}  // namespace algebra

Batch expand(const Engine& engine, const Field& field, ConstView rows, unsigned times,
             Domain domain) {
  algebra::require_sequences(field, rows);
  const uint64_t factor = algebra::expansion_factor(field, rows.length(), times);
  Batch result(rows.type(), rows.rows(), rows.length() * factor);
  algebra::for_row_ranges(engine, result, [&](size_t first, size_t count) {
    algebra::write_expansion(rows.slice(first, count), factor, domain, 0,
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
