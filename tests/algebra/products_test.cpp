// Any part of a product against its definition, in every type, and with blocks on both sides of
// each change of method.
#include "host/algebra/products.hpp"

#include "tests/support/properties.hpp"

namespace binomseq::test {
namespace {

TermType any_type(const Field& field) {
  return any_below(4) == 0 ? TermType::u32 : any_batch(field, 0, 0).type();
}

/// Whole rows, or a stretch of one, over other terms. `term` is of a row and a position.
template <class Write, class Term>
void check_part(const Field& field, TermType type, size_t rows, size_t length, Write write,
                Term term) {
  const bool whole = rows > 1 || any_below(2) == 0;
  const size_t first = whole ? 0 : any_below(length) / 8 * 8 + any_below(length >= 8 ? 2 : 1);
  Batch out = random_batch(field, type, rows, whole ? length : any_below(length - first + 1));
  write(first, out.view());
  Batch expected(type, rows, out.length());
  for (size_t row = 0; row < rows; ++row) {
    for (size_t n = 0; n < out.length(); ++n) expected.view().set(row, n, term(row, first + n));
  }
  RC_ASSERT(mismatch(out, expected) == "");
}

size_t any_size(const Field& field, size_t digits) {
  return any_period(field, size_t{1} << any_below(digits));
}

void check_kronecker(const Field& field) {
  const size_t rows = 1 + any_below(3);
  const auto operand = [&](size_t digits) {
    return random_batch(field, any_type(field), any_below(2) == 0 ? 1 : rows,
                        any_size(field, digits), any_below(1000));
  };
  const Batch a = operand(8);
  const Batch b = operand(13);
  check_part(
      field, a.type(), std::max(a.rows(), b.rows()), a.length() * b.length(),
      [&](size_t first, View out) { algebra::write_kronecker(field, a, b, first, out); },
      [&](size_t row, size_t n) {
        return uint64_t{a(row % a.rows(), n / b.length())} * b(row % b.rows(), n % b.length()) %
               field.prime();
      });
}

PROPERTY(Products, AnyPartOfAKroneckerProduct) {
  for (const Field& field : {Field(2), small_field(), any_field()}) check_kronecker(field);
}

PROPERTY(Products, HadamardInEveryTypeAndPairing) {
  const Field field = any_field();
  const size_t rows = 1 + any_below(40);
  const auto operand = [&] {
    const size_t length = any_period(field, 2 << any_below(9));
    return random_batch(field, any_type(field), any_below(2) == 0 ? 1 : rows, length,
                        any_below(99));
  };
  const Batch a = operand();
  const Batch b = operand();
  const Batch product = hadamard(Engine(), field, a, b);
  for (size_t row = 0; row < product.rows(); ++row) {
    for (size_t n = 0; n < product.length(); ++n) {
      const uint64_t left = a(row % a.rows(), n % a.length());
      RC_ASSERT(product(row, n) == left * b(row % b.rows(), n % b.length()) % field.prime());
    }
  }
}

PROPERTY(Products, AnyPartOfAnExpansion) {
  const Field field = any_below(2) == 0 ? Field(2) : small_field();
  const Batch in = random_batch(field, any_type(field), 1 + any_below(3), any_size(field, 7));
  const size_t factor = any_size(field, 16);
  const auto domain = static_cast<Domain>(any_below(2));
  check_part(
      field, in.type(), in.rows(), in.length() * factor,
      [&](size_t first, View out) {
        algebra::write_expansion(field, in, factor, domain, first, out);
      },
      [&](size_t row, size_t n) {
        return domain == Domain::terms || n % factor == 0 ? in(row, n / factor) : 0;
      });
}

}  // namespace
}  // namespace binomseq::test
