// One property per statement of docs/mathematics.md.
#include "host/algebra/matrices.hpp"
#include "host/core/numbers/digits.hpp"
#include "tests/support/properties.hpp"

namespace binomseq::test {
namespace {

using Square = std::vector<Terms>;

Batch binomial_sequence(const Field& field, uint64_t k, size_t count) {
  return Engine().generate(field, k, {.count = count});
}

Square matrix_of(const Field& field, uint64_t digits, bool inverse = false,
                 const std::optional<Index>& shift = {}) {
  const algebra::Matrix matrix(Engine(), field, digits, shift, inverse);
  Batch rows(field.term_type(), matrix.size(), matrix.size());
  matrix.fill(0, 0, rows);
  Square square;
  for (size_t row = 0; row < rows.rows(); ++row) square.push_back(row_terms(rows, row));
  return square;
}

Square matrix_product(const Field& field, const Square& a, const Square& b) {
  Square product(a.size(), Terms(b.size()));
  for (size_t i = 0; i < a.size(); ++i) {
    for (size_t k = 0; k < b.size(); ++k) {
      for (size_t j = 0; j < b.size(); ++j)
        product[i][j] = (product[i][j] + a[i][k] * b[k][j]) % field.prime();
    }
  }
  return product;
}

Square identity(size_t size) {
  Square square(size, Terms(size));
  for (size_t i = 0; i < size; ++i) square[i][i] = 1;
  return square;
}

uint64_t any_matrix_digits(const Field& field) {
  return digits_of(any_period(field, 60) - 1, field.prime()).size();
}

PROPERTY(Theorem, Lucas) {
  const Field field = small_field();
  const uint64_t p = field.prime();
  const uint64_t n = any_below(1ULL << 40);
  const uint64_t k = any_below(500);
  const Engine engine;
  RC_ASSERT(engine.binomial(field, n, k) ==
            engine.binomial(field, n / p, k / p) * engine.binomial(field, n % p, k % p) % p);
  RC_ASSERT(engine.binomial(field, n + 1, k + 1) ==
            (engine.binomial(field, n, k) + engine.binomial(field, n, k + 1)) % p);
}

PROPERTY(Theorem, PeriodAndMinimalPolynomial) {
  const Field field = small_field();
  const uint64_t k = any_below(150);
  const Lfsr lfsr =
      shortest_lfsr(Engine(), field, binomial_sequence(field, k, 2 * field.period(200)),
                    Reading::periodic)
          .front();
  RC_ASSERT(lfsr.period == field.period(k + 1));
  Terms power = {1};
  for (uint64_t i = 0; i <= k; ++i) {  // times x - 1
    power.insert(power.begin(), 0);
    for (size_t j = 0; j + 1 < power.size(); ++j)
      power[j] = (power[j] + field.prime() - power[j + 1]) % field.prime();
  }
  RC_ASSERT(lfsr.polynomial == power);
}

PROPERTY(Theorem, Impulse) {
  const Field field = any_field();
  Terms impulse(any_period(field, 70'000));
  impulse.back() = 1;
  RC_ASSERT(Engine().generate(field, impulse.size() - 1) == impulse);
}

PROPERTY(Theorem, Blocks) {
  const Field field = small_field();
  const size_t block = any_period(field);
  const uint64_t j = any_below(field.prime());
  const uint64_t r = any_below(block);
  RC_ASSERT(binomial_sequence(field, j * block + r, block * field.prime()) ==
            kronecker(Engine(), field, binomial_sequence(field, j, field.prime()),
                      binomial_sequence(field, r, block)));
}

PROPERTY(Theorem, MatrixIsAKroneckerPower) {
  const Field field = small_field();
  const uint64_t digits = any_matrix_digits(field);
  const Square h = matrix_of(field, digits + 1);
  const Square top = matrix_of(field, 1);
  const Square rest = matrix_of(field, digits);
  const size_t k = any_below(h.size());
  RC_ASSERT(kronecker(Engine(), field, top[k / rest.size()], rest[k % rest.size()]) == h[k]);
}

PROPERTY(Theorem, MatrixIsAnExponential) {
  const Field field = small_field();
  const uint32_t p = field.prime();
  Square u(p, Terms(p));
  for (uint32_t i = 1; i < p; ++i) u[i - 1][i] = i;
  // (p-1)! = -1, so -exp(U) is the sum of U^j (p-1)! / j!, here by Horner's rule.
  Square sum = identity(p);
  for (uint32_t j = p - 1, factor = 1; j > 0; --j) {
    sum = matrix_product(field, sum, u);
    factor = factor * j % p;
    for (uint32_t i = 0; i < p; ++i) sum[i][i] = (sum[i][i] + factor) % p;
  }
  for (Terms& row : sum)
    std::ranges::transform(row, row.begin(), [&](uint32_t x) { return (p - x) % p; });
  RC_ASSERT(sum == matrix_of(field, 1));
}

PROPERTY(Theorem, InverseIsTheMirroredMatrix) {
  const Field field = small_field();
  const uint64_t digits = any_matrix_digits(field);
  const Square h = matrix_of(field, digits);
  const Square inverse = matrix_of(field, digits, true);
  RC_ASSERT(matrix_product(field, h, inverse) == identity(h.size()));
  const size_t i = any_below(h.size());
  const size_t j = any_below(h.size());
  RC_ASSERT(inverse[i][j] == h[h.size() - 1 - j][h.size() - 1 - i]);
}

PROPERTY(Theorem, EverySequenceIsASumOfBinomialSequences) {
  const Field field = small_field();
  const Batch s = any_batch(field, 1, any_period(field, 200));
  const Batch c = Engine().decompose(field, s);
  std::vector<Summand> summands;
  for (size_t k = 0; k < c.length(); ++k) summands.push_back({k, c(0, k)});
  RC_ASSERT(Engine().generate(field, Combination(summands), {.count = s.length()}) == s);
}

PROPERTY(Theorem, AFewSummandsGiveCoefficientsMeasuresAndShifts) {
  const Field field = any_below(2) == 0 ? Field(65537) : any_field();
  const size_t length = any_long_period(field);
  Batch c(field.term_type(), 1, length);
  std::vector<Summand> summands;
  for (size_t k = any_below(length); k < length; k += 1 + any_below(length)) {
    summands.push_back({k, static_cast<uint32_t>(1 + any_below(field.prime() - 1))});
    c.view().set(0, k, summands.back().coefficient);
  }
  const Engine engine;
  const Batch s = engine.generate(field, Combination(summands), {.count = length});
  RC_ASSERT(engine.decompose(field, s) == c);
  RC_ASSERT(summands.back().k + 1 == Index(engine.linear_complexity(field, s)[0]));
  RC_ASSERT(engine.weight(field, s)[0] == summands.size());

  const Index by = any_below(length);
  const Batch later = engine.generate(field, Combination(summands), {.count = length, .start = by});
  RC_ASSERT(shift(engine, field, s, by) == later);
  RC_ASSERT(engine.compose(field, shift(engine, field, c, by, Domain::coefficients)) == later);
}

PROPERTY(Theorem, CoefficientsAreDifferencesAtZero) {
  const Field field = any_field();
  const Batch s = any_batch(field, 1, any_period(field));
  const uint64_t k = any_below(s.length());
  RC_ASSERT(Engine().decompose(field, s)(0, k) == difference(Engine(), field, s, k)(0, 0));
}

PROPERTY(Theorem, ComplexityAndPeriodAgreeWithBerlekampMassey) {
  const Field field = any_field();
  const size_t length = any_period(field);
  const Batch s = difference(Engine(), field, any_batch(field, 1, length), any_below(length + 1));
  const Lfsr lfsr = shortest_lfsr(Engine(), field, s, Reading::periodic).front();
  RC_ASSERT(Engine().linear_complexity(field, s).front() == lfsr.linear_complexity());
  RC_ASSERT(field.period(lfsr.linear_complexity()) == lfsr.period);
}

PROPERTY(Theorem, PrefixesDependOnPrefixesAlone) {
  const Field field = small_field();
  const Batch s = any_batch(field, 3, any_period(field));
  const size_t length = any_below(s.length() + 1);
  const Batch whole = Engine().decompose(field, s);
  RC_ASSERT(Engine().decompose(field, columns_of(s.view(), 0, length), {.prefix = true}) ==
            columns_of(whole.view(), 0, length));
}

PROPERTY(Theorem, ForTwoItIsTheMoebiusTransform) {
  const Field field(2);
  const Batch table = any_batch(field, 1, any_period(field));
  const Batch normal_form = Engine().decompose(field, table);
  RC_ASSERT(normal_form == Engine().compose(field, table));
  const size_t x = any_below(table.length());
  uint32_t value = 0;
  for (size_t monomial = 0; monomial < table.length(); ++monomial)
    value ^= (monomial & ~x) == 0 ? normal_form(0, monomial) : 0;
  RC_ASSERT(value == table(0, x));
}

PROPERTY(Theorem, DifferenceMovesCoefficients) {
  const Field field = any_field();
  const Batch s = any_batch(field, 1 + any_below(4), any_period(field));
  const uint64_t order = any_below(s.length() + 2);
  const Batch expected = each_row(s, [&](Terms row) {
    for (uint64_t i = 0; i < order; ++i) {
      const Terms old = row;
      for (size_t n = 0; n < row.size(); ++n)
        row[n] = (uint64_t{old[(n + 1) % row.size()]} + field.prime() - old[n]) % field.prime();
    }
    return row;
  });
  RC_ASSERT(difference(Engine(), field, s, order) == expected);
  RC_ASSERT(difference(Engine(), field, expected_coefficients(field, s), order,
                       Domain::coefficients) == expected_coefficients(field, expected));
}

PROPERTY(Theorem, ShiftIsARotation) {
  const Field field = any_field();
  const Batch s = any_batch(field, 1 + any_below(4), any_period(field));
  const auto by = static_cast<ptrdiff_t>(any_below(s.length()));
  const Index far = Index(by) + Index("-" + std::to_string(s.length()) + "*10^1000");
  const Batch expected = each_row(
      s, [&](Terms row) { return std::rotate(row.begin(), row.begin() + by, row.end()), row; });
  RC_ASSERT(shift(Engine(), field, s, far) == expected);
  RC_ASSERT(shift(Engine(), field, expected_coefficients(field, s), far, Domain::coefficients) ==
            expected_coefficients(field, expected));
}

PROPERTY(Theorem, ShiftIsAPowerOfAJordanBlock) {
  const Field field = small_field();
  const uint64_t digits = any_matrix_digits(field);
  const Index by = any_below(1000);
  const Square power = matrix_of(field, digits, false, by);
  Square block = identity(power.size());
  for (size_t i = 1; i < block.size(); ++i) block[i][i - 1] = 1;
  RC_ASSERT(matrix_product(field, power, block) == matrix_of(field, digits, false, by + 1));
  RC_ASSERT(matrix_of(field, digits, false, power.size()) == identity(power.size()));
  RC_ASSERT(matrix_product(field, power, matrix_of(field, digits, true, by)) ==
            identity(power.size()));
  const Terms c = row_terms(any_batch(field, 1, power.size()), 0);
  RC_ASSERT(shift(Engine(), field, c, by, Domain::coefficients) ==
            matrix_product(field, {c}, power).front());
}

PROPERTY(Theorem, HadamardProduct) {
  const Field field = any_field();
  const Batch a = any_batch(field, 1 + 2 * any_below(2), any_period(field));
  const Batch b = any_batch(field, 1 + 2 * any_below(2), any_period(field));
  const Batch product = hadamard(Engine(), field, a, b);
  RC_ASSERT(product.length() == std::max(a.length(), b.length()));
  for (size_t at = 0; at < product.rows() * product.length(); ++at) {
    const size_t row = at / product.length();
    const size_t n = at % product.length();
    RC_ASSERT(product(row, n) == uint64_t{a(row % a.rows(), n % a.length())} *
                                     b(row % b.rows(), n % b.length()) % field.prime());
  }
  RC_ASSERT(hadamard(Engine(), field, expected_coefficients(field, a),
                     expected_coefficients(field, b),
                     Domain::coefficients) == expected_coefficients(field, product));
}

PROPERTY(Theorem, KroneckerProductIsTheSameOnCoefficients) {
  const Field field = small_field();
  const Batch a = any_batch(field, 2, any_period(field, 30));
  const Batch b = any_batch(field, 1 + any_below(2), any_period(field, 200));
  const Batch product = kronecker(Engine(), field, a, b);
  const size_t n = any_below(product.length());
  RC_ASSERT(product(1, n) ==
            a(1, n / b.length()) * b(b.rows() - 1, n % b.length()) % field.prime());
  RC_ASSERT(kronecker(Engine(), field, expected_coefficients(field, a),
                      expected_coefficients(field, b)) == expected_coefficients(field, product));
}

PROPERTY(Theorem, ExpansionMultipliesIndicesByP) {
  const Field field = small_field();
  const Batch s = any_batch(field, 2, any_period(field, 30));
  const unsigned times = any_below(field.prime() == 2 ? 6 : 3);
  const Batch expanded = expand(Engine(), field, s, times);
  const Terms ones(expanded.length() / s.length(), 1);
  RC_ASSERT(expanded == kronecker(Engine(), field, s, ones));
  RC_ASSERT(expand(Engine(), field, expected_coefficients(field, s), times, Domain::coefficients) ==
            expected_coefficients(field, expanded));
}

PROPERTY(Theorem, ExpandAndMultiply) {
  const Field field = small_field();
  const uint64_t k = 1 + any_below(2000);
  const Terms digits = digits_of(k, field.prime());
  Batch built = binomial_sequence(field, digits.back(), field.prime());
  for (size_t i = digits.size() - 1; i-- > 0;) {
    built = hadamard(Engine(), field, expand(Engine(), field, built),
                     binomial_sequence(field, digits[i], field.prime()));
  }
  RC_ASSERT(built == Engine().generate(field, k));
}

TEST(Algebra, GivesTheWorkedValues) {
  const Field f3(3);
  const Engine engine;
  const auto b = [&](int k) { return engine.generate(f3, k); };
  EXPECT_EQ(digits_in(shift(engine, f3, batch_of(f3, "010102000"), 1, Domain::coefficients)),
            "111122000");
  EXPECT_EQ(digits_in(hadamard(engine, f3, b(4), b(7))), "000000022");
  EXPECT_TRUE(expand(engine, f3, b(6)) == b(18));
  EXPECT_TRUE(hadamard(engine, f3, b(18), b(6)) == b(24));
}

TEST(Algebra, RefusesWhatItCannotDo) {
  const Field f3(3);
  const Engine engine;
  EXPECT_THROW(shift(engine, f3, batch_of(f3, "013"), 1), InputError);
  EXPECT_THROW(shift(engine, f3, batch_of(f3, "01"), 1, Domain::coefficients), InputError);
  EXPECT_THROW(difference(engine, f3, batch_of(f3, "012"), -1), InputError);
  EXPECT_THROW(expand(engine, f3, batch_of(f3, "012"), 60), InputError);
  EXPECT_THROW(hadamard(engine, f3, Batch(TermType::u8, 2, 3), Batch(TermType::u8, 3, 3)),
               InputError);
}

}  // namespace
}  // namespace binomseq::test
