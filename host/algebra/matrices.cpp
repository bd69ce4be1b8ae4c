// The matrices that can be printed, for any p and up to 2^24 rows. They are never stored whole:
//
// - row n of H_L is the binomial sequence b_n, which the engine generates;
// - its inverse differs only in a chessboard of signs;
// - E^R is constant along each diagonal, so every row is a slice of one reversed row of Pascal's
//   triangle.
#include "host/algebra/matrices.hpp"

#include <fmt/core.h>

#include <cassert>

#include <binomseq/error.hpp>

#include "host/algebra/products.hpp"
#include "host/core/digits.hpp"
#include "host/core/term_copy.hpp"
#include "kernels/common/factorials.hpp"

namespace binomseq::algebra {
namespace {

/// C(n,k) = n (n-1) ... (n-k+1) / k! for a digit n and k < count <= p.
Batch digit_row(const Field& field, uint32_t n, uint32_t count) {
  const Modulus modulus(field.prime());
  const Factorials tables(modulus, count, Direction::compose);
  Batch row(field.term_type(), 1, count);
  for (uint32_t k = 0, falling = 1; k < count && k <= n;
       falling = modulus.multiply(falling, n - k++)) {
    row.view().set(0, k, modulus.multiply(falling, tables.inverse[k]));
  }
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
  std::vector<Combination> rows;
  for (size_t row = 0; row < out.rows(); ++row) rows.emplace_back(first_row + row);
  engine_.generate(field_, rows, out, {.start = first_column});
  if (!inverse_ || field_.prime() == 2) return;
  const Modulus modulus(field_.prime());  // H^-1[n][k] = (-1)^(k-n) H[n][k]
  for (size_t row = 0; row < out.rows(); ++row) {
    for (size_t i = (first_row + row + first_column + 1) % 2; i < out.length(); i += 2)
      out.set(row, i, modulus.negate(out(row, i)));
  }
}

}  // namespace binomseq::algebra
