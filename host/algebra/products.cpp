// Expansion, and the Kronecker and Hadamard (term by term) products of whole batches, for any p.
// This file checks the operands and splits the rows among threads; kronecker.cpp and the CPU
// kernels do the arithmetic, at most one product per term. A Hadamard product of coefficients
// costs three transforms as well.
#include "host/algebra/products.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <binomseq/error.hpp>

#include "host/algebra/rows.hpp"
#include "kernels/cpu/generate/termwise.hpp"

namespace binomseq {
namespace algebra {
namespace {

size_t paired_rows(ConstView a, ConstView b) {
  if (a.rows() == 1) return b.rows();
  if (b.rows() == 1 || a.rows() == b.rows()) return a.rows();
  throw InputError(fmt::format("{} rows cannot be paired with {}", a.rows(), b.rows()));
}

/// An operand in the type and shape of `like`, without gaps: itself, or else copies in `spare`.
ConstView conformed(ConstView operand, ConstView like, Batch& spare) {
  const bool same = operand.rows() == like.rows() && operand.length() == like.length();
  const bool whole_elements = like.length() % terms_per_element(like.type()) == 0;
  if (same && whole_elements && operand.type() == like.type() && is_unbroken(operand))
    return operand;
  spare = Batch(like.type(), like.rows(), like.length());
  same ? copy_rows(operand, spare) : repeat_rows(operand, spare);
  return spare;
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
  algebra::require_sequences(field, rows, domain);
  const uint64_t factor = algebra::expansion_factor(field, rows.length(), times);
  Batch result(rows.type(), rows.rows(), rows.length() * factor);
  algebra::for_row_ranges(engine, result, [&](size_t first, size_t count) {
    algebra::write_expansion(field, rows.slice(first, count), factor, domain, 0,
                             result.view().slice(first, count));
  });
  return result;
}

Batch kronecker(const Engine& engine, const Field& field, ConstView a, ConstView b) {
  algebra::require_sequences(field, a, Domain::terms);
  algebra::require_sequences(field, b, Domain::terms);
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
  algebra::require_sequences(field, a, Domain::terms);
  algebra::require_sequences(field, b, Domain::terms);
  Batch result(a.type(), algebra::paired_rows(a, b),
               algebra::common_length(a.length(), b.length()));
  algebra::for_row_ranges(engine, result, [&](size_t first, size_t count) {
    const View out = result.view().slice(first, count);
    Batch spares[2];
    const ConstView left =
        algebra::conformed(algebra::operand_rows(a, first, count), out, spares[0]);
    const ConstView right =
        algebra::conformed(algebra::operand_rows(b, first, count), out, spares[1]);
    cpu::multiply_terms(Modulus(field.prime()), out.type(), left.data(), right.data(), out.data(),
                        algebra::all_elements(out));
  });
  return result;
}

}  // namespace binomseq
