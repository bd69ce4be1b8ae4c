// The matrices that can be printed, for any p and up to 2^24 rows. They are never stored whole:
//
// - row n of H_L is the binomial sequence b_n, which the engine generates;
// - its inverse differs only in a chessboard of signs;
// - E^R is constant along each diagonal, so every row is a slice of one reversed row of Pascal's
//   triangle.
#include "host/algebra/matrices.hpp"

#include <fmt/format.h>

#include <cassert>
#include <numeric>

#include <binomseq/algebra.hpp>
#include <binomseq/error.hpp>

#include "host/algebra/products.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/core/term_copy.hpp"
#include "kernels/cpu/generate/rising_product.hpp"
#include "kernels/cpu/generate/scale.hpp"
#include "kernels/cpu/generate/termwise.hpp"

namespace binomseq::algebra {
namespace {

/// C(n,k) for a digit n and k < count <= p. As n = -(m + 1) mod p for m = p - 1 - n, it is
/// (-1)^k C(m + k, m): a stretch of one binomial sequence.
Batch digit_row(const Field& field, uint32_t n, uint32_t count) {
  const uint32_t m = field.prime() - 1 - n;
  std::vector<uint32_t> terms(std::min(count, n + 1), 1);
  if (m != 0) cpu::continue_binomials(Modulus(field.prime()), m, m, terms.size(), terms.data());
  cpu::negate_even_terms(field.prime(), TermType::u32, terms.data() + 1, terms.size() - 1);
  Batch row(field.term_type(), 1, count);
  copy_rows(terms, row);
  return row;
}

}  // namespace

/// By Lucas's theorem, row n is the Kronecker product of the rows of n's digits.
Batch triangle_row(const Field& field, const Index& n, size_t count) {
  assert(count != 0);
  const uint32_t p = field.prime();
  Batch row = digit_row(field, 0, 1);
  for (const uint32_t digit : low_digits(n, p, digits_of(count - 1, p).size())) {
    const Batch factors =
        digit_row(field, digit, std::min<size_t>(p, divide_up(count, row.length())));
    Batch longer(row.type(), 1, std::min(count, factors.length() * row.length()));
    write_kronecker(field, factors, row, 0, longer);
    row = std::move(longer);
  }
  return row;
}

void write_triangle_rows(const Field& field, uint64_t first, std::span<const View> rows) {
  const Modulus modulus(field.prime());
  copy_rows(triangle_row(field, first, first + 1), rows.front());
  for (size_t i = 1; i < rows.size(); ++i) {  // Pascal's rule
    const ConstView above = rows[i - 1];
    copy_rows(above, rows[i]);
    cpu::scale(modulus, above.type(), 1, above.data(), (row_of(rows[i]) + 1).element(),
               above.length(), cpu::Write::add);
  }
}

void write_triangle_rows(const BinomialsMod& binomials, uint64_t first,
                         std::span<const View> rows) {
  const Modulus modulus(binomials.modulus());
  std::vector<uint64_t> ks(first + 1);
  std::iota(ks.begin(), ks.end(), 0);
  std::vector<uint32_t> above(ks.size());
  binomials.binomial(std::vector<uint64_t>(ks.size(), first), ks, above);
  std::vector<uint32_t> below;
  for (const View& row : rows) {
    copy_rows(above, row);
    below.resize(above.size() + 1, 1);
    for (size_t k = 1; k < above.size(); ++k) below[k] = modulus.add(above[k - 1], above[k]);
    std::swap(above, below);
  }
}

Matrix::Matrix(const Engine& engine, const Field& field, uint64_t digits,
               const std::optional<Index>& shift, bool inverse)
    : engine_(engine), field_(field), inverse_(inverse) {
  for (uint64_t digit = 0; digit < digits; ++digit) {
    size_ *= field.prime();
    if (size_ > largest)
      throw InputError(fmt::format("a matrix of {}^{} rows is too large: the limit is 2^24",
                                   field.prime(), digits));
  }
  if (!shift) return;
  const uint64_t by = divide(*shift, size_).remainder;
  const Batch row = triangle_row(field, inverse ? size_ - by : by, size_);
  diagonals_ = Batch(field.term_type(), 1, 2 * size_);
  for (size_t i = 0; i < size_; ++i) diagonals_.view().set(0, size_ - 1 - i, row(0, i));
}

void Matrix::fill(uint64_t first_row, uint64_t first_column, View out) const {
  assert(first_row + out.rows() <= size_ && first_column + out.length() <= size_);
  if (diagonals_.rows() != 0) {  // E^R[i][j] = C(R, i - j)
    for (size_t row = 0; row < out.rows(); ++row) {
      const ConstView part =
          columns_of(diagonals_.view(), size_ - 1 - first_row - row + first_column, out.length());
      copy_rows(part, out.slice(row, 1));
    }
    return;
  }
  std::vector<uint64_t> ks(out.rows());
  std::iota(ks.begin(), ks.end(), first_row);
  engine_.generate(field_, ks, out, {.start = first_column});
  if (!inverse_ || field_.prime() == 2) return;
  for (size_t row = 0; row < out.rows(); ++row) {  // H^-1[n][k] = (-1)^(k-n) H[n][k]
    const size_t first = (first_row + row + first_column + 1) % 2;
    cpu::negate_even_terms(field_.prime(), out.type(), (row_of(out, row) + first).element(),
                           out.length() - first);
  }
}

}  // namespace binomseq::algebra

namespace binomseq {

Batch binomial_matrix(const Engine& engine, const Field& field, unsigned digits,
                      const MatrixOptions& options) {
  const algebra::Matrix matrix(engine, field, digits, options.shift, options.inverse);
  Batch rows(field.term_type(), matrix.size(), matrix.size());
  matrix.fill(0, 0, rows);
  return rows;
}

}  // namespace binomseq
