// Berlekamp-Massey against the reference's plain form, on both sides of each threshold, and against
// FLINT where rows are too long for that.
#include <flint/nmod_poly.h>
#include <gmock/gmock.h>

#include "host/algebra/registers/massey.hpp"
#include "host/reference/registers.hpp"
#include "kernels/common/modulus.hpp"
#include "kernels/cpu/simd/targets.hpp"
#include "tests/support/properties.hpp"

namespace binomseq::test {
namespace {

/// Random rows, and among them ones that end in zeros, begin with them, or have few other terms.
Batch rows_of_all_kinds(const Field& field, TermType type, size_t rows, size_t length) {
  Batch batch = random_batch(field, type, rows, length, length);
  for (size_t row = 0; row < rows; ++row) {
    for (size_t n = 0; n < length; ++n) {
      const size_t kind = row % 5;
      if ((kind == 1 && n > length / 5) || (kind == 2 && n < length * 2 / 3) ||
          (kind == 3 && n % 701 != 70))
        batch.view().set(row, n, 0);
      if (kind == 4 && n >= 37 && n + 3 != length) batch.view().set(row, n, batch(row, n - 37));
    }
  }
  return batch;
}

void expect_as_massey(const Field& field, ConstView rows) {
  SCOPED_TRACE("p = " + std::to_string(field.prime()) + ", N = " + std::to_string(rows.length()));
  const auto all = algebra::berlekamp_massey(Engine(), field, rows, {Reading::finite, true, true});
  EXPECT_EQ(algebra::berlekamp_massey(Engine(), field, rows, {Reading::finite}).complexities,
            all.complexities);
  for (size_t row = 0; row < rows.rows(); ++row) {
    const auto expected = reference::massey(field.prime(), row_terms(rows, row));
    EXPECT_TRUE(all.polynomials[row] == expected.polynomial) << "row " << row;
    std::vector<uint64_t> complexities(rows.length());
    for (const auto& [terms, complexity] : all.profiles[row])
      complexities.at(terms - 1) = complexity;
    for (size_t n = 1; n < rows.length(); ++n)
      complexities[n] = std::max(complexities[n], complexities[n - 1]);
    EXPECT_TRUE(complexities == expected.complexities) << "row " << row;
  }
}

TEST(Massey, ShortRowsAreTheReferences) {
  for (const uint32_t p : {2U, 3U, 251U, 65521U, 4294967291U}) {
    for (const TermType type : native_types(Field(p))) {
      for (const size_t length : {1, 2, 7, 63, 64, 65, 128, 129, 300})
        expect_as_massey(Field(p), rows_of_all_kinds(Field(p), type, 21, length));
    }
  }
}

TEST(Massey, RowsThatAreSplitAreTheReferences) {
  for (const auto& [p, length] : {std::pair{257U, 3840}, {65521U, 3841}, {4294967291U, 4100}})
    expect_as_massey(Field(p), rows_of_all_kinds(Field(p), Field(p).term_type(), 5, length));
}

/// A row's polynomial is unique, and FLINT's, if the row is twice as long as its complexity.
Terms minimal_polynomial_by_flint(uint32_t p, const Terms& terms) {
  nmod_berlekamp_massey_t state;
  nmod_berlekamp_massey_init(state, p);
  for (const uint32_t term : terms) nmod_berlekamp_massey_add_point(state, term);
  nmod_berlekamp_massey_reduce(state);
  const nmod_poly_struct* found = nmod_berlekamp_massey_V_poly(state);
  const Modulus modulus(p);
  const uint32_t scale = modulus.invert(found->coeffs[found->length - 1]);
  Terms polynomial;
  for (slong i = 0; i < found->length; ++i)
    polynomial.push_back(modulus.multiply(found->coeffs[i], scale));
  nmod_berlekamp_massey_clear(state);
  return polynomial;
}

TEST(Massey, LongRowsAreFlintsOnEveryVectorTarget) {
  for (const auto& [p, degree] : {std::pair{2U, 31'000}, {3U, 15'400}, {998244353U, 6000}}) {
    const Field field(p);
    Polynomial polynomial = row_terms(random_batch(field, field.term_type(), 1, degree + 1), 0);
    polynomial.back() = 1;
    const Batch row =
        lfsr(Engine(), field, std::span(&polynomial, 1),
             {.count = 2 * degree + 99,
              .state = row_terms(random_batch(field, field.term_type(), 1, degree, 5), 0)});
    const Terms expected = minimal_polynomial_by_flint(p, row_terms(row, 0));
    EXPECT_GT(expected.size(), degree - 30);
    for (const std::string& target : cpu::vector_targets()) {
      const cpu::TargetScope scope(target);
      EXPECT_TRUE(shortest_lfsr(Engine(), field, row, Reading::finite)[0].polynomial == expected)
          << p << " " << target;
    }
  }
}

TEST(Massey, LongRunsOfZerosAreSteppedOver) {
  for (const uint32_t p : {2, 7}) {
    Batch row(TermType::u8, 1, 300'001);
    row.view().set(0, 200'000, 1);
    const auto found =
        algebra::berlekamp_massey(Engine(), Field(p), row, {Reading::finite, true, true});
    // Massey's register for n zeros and a one is x^(n+1) - 1, and n further zeros fit it.
    EXPECT_EQ(found.profiles[0], (std::vector<ProfilePoint>{{200'001, 200'001}}));
    EXPECT_EQ(found.polynomials[0].front(), p - 1);
    EXPECT_EQ(reference::weight(found.polynomials[0]), 2);
  }
}

}  // namespace
}  // namespace binomseq::test
