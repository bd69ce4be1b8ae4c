#include <gmock/gmock.h>

#include "host/reference/operations.hpp"
#include "host/reference/registers.hpp"
#include "kernels/cpu/simd/targets.hpp"
#include "tests/support/properties.hpp"

namespace binomseq::test {
namespace {

Polynomial any_monic(const Field& field, size_t degree) {
  Polynomial polynomial = row_terms(any_batch(field, 1, degree + 1), 0);
  for (size_t i = 1, sparse = any_below(2); i < degree; ++i)
    polynomial[i] *= sparse == 0 || any_below(9) == 0 ? 1 : 0;
  polynomial.back() = 1;
  return polynomial;
}

Batch one_register(const Field& field, const Polynomial& polynomial, const LfsrOptions& options) {
  return lfsr(Engine(), field, std::span(&polynomial, 1), options);
}

PROPERTY(Registers, FollowTheirRecurrenceFromAnyStart) {
  const Field field = any_field();
  const Polynomial polynomial = any_monic(field, 1 + any_below(70));
  const LfsrOptions options{.count = 1 + any_below(3000),
                            .state = row_terms(any_batch(field, 1, polynomial.size() - 1), 0),
                            .start = any_below(UINT64_MAX)};
  RC_ASSERT(row_terms(one_register(field, polynomial, options), 0) ==
            reference::lfsr(field.prime(), polynomial, options, options.count.value_or(0)));
}

PROPERTY(Registers, RulesKeepWhatTheirDefinitionsDo) {
  const Field field = small_field();
  const Polynomial polynomial = any_monic(field, 1 + any_below(field.prime() == 2 ? 10 : 3));
  const LfsrOptions options{.start = any_below(99),
                            .decimate = static_cast<Decimation>(1 + any_below(4)),
                            .step = 2 + any_below(70),
                            .by = any_below(500),
                            .selector = any_monic(field, 1)};
  size_t groups = 1;
  for (size_t i = 1; i < polynomial.size(); ++i) groups *= field.prime();
  groups = (groups - 1) * (options.decimate == Decimation::shrinking ? field.prime() - 1 : 1);
  const Terms expected = reference::lfsr(field.prime(), polynomial, options, groups);
  if (expected.empty()) {
    RC_ASSERT_THROWS_AS(one_register(field, polynomial, options), InputError);
  } else {
    RC_ASSERT(row_terms(one_register(field, polynomial, options), 0) == expected);
  }
}

TEST(Registers, RowsLongerThanTheBuffersOnEveryVectorTarget) {
  for (const auto& [p, text] :
       {std::pair{2U, "x^17 + x^3 + 1"}, {3U, "x^5 + 2x + 1"}, {257U, "x^2 + x + 3"}}) {
    const Polynomial polynomial = read_polynomial(Field(p), text);
    for (const Decimation rule :
         {Decimation::none, Decimation::self_shrinking, Decimation::modified}) {
      LfsrOptions options{.decimate = rule};
      const Terms expected = reference::lfsr(p, polynomial, options, p == 2 ? 700'000 : 100'000);
      options.count = expected.size();
      for (const std::string& target : cpu::vector_targets()) {
        const cpu::TargetScope scope(target);
        EXPECT_TRUE(row_terms(one_register(Field(p), polynomial, options), 0) == expected)
            << text << " " << target;
      }
    }
  }
}

TEST(Registers, RunBackwardsUnlessXDividesThePolynomial) {
  const Field field(5);
  const Batch row = one_register(field, read_polynomial(field, "(x - 2)^2 (x+1)"),
                                 {.count = 10, .state = Terms{4, 1, 3}, .start = -7});
  EXPECT_THAT(row_terms(columns_of(row.view(), 7, 3), 0), testing::ElementsAre(4, 1, 3));
  EXPECT_THROW(one_register(field, {0, 1, 1}, {.start = -1}), InputError);
}

TEST(Registers, RefuseWhatIsNoRegister) {
  const Field field(3);
  for (const char* text : {"x^", "x + y", "(x", "x^9999999", "x 2"})
    EXPECT_THROW(read_polynomial(field, text), InputError) << text;
  EXPECT_THROW(one_register(field, {1, 2}, {}), InputError);
  EXPECT_THROW(one_register(field, {1, 1}, {.state = Terms{1, 1}}), InputError);
  EXPECT_THROW(
      one_register(field, {2, 1},
                   {.count = 1, .state = Terms{2}, .decimate = Decimation::self_shrinking}),
      InputError);
  EXPECT_THROW(primitive_polynomials(Engine(), field, 16), InputError);
}

PROPERTY(Automaton, HoldsTheDifferencesOfItsSequence) {
  const Field field = small_field();
  const Batch sequence = any_batch(field, 1, any_period(field, 200));
  const Batch cells = automaton(Engine(), field, sequence);
  Terms differences = row_terms(sequence, 0);
  for (size_t cell = 0; cell < cells.length(); ++cell) {
    RC_ASSERT(cell == 0 || reference::weight(differences) != 0);
    for (size_t step = 0; step < cells.rows(); ++step)
      RC_ASSERT(cells(step, cell) == differences[step]);
    differences = reference::difference(field.prime(), differences, 1);
  }
  RC_ASSERT(reference::weight(differences) == 0U);
}

PROPERTY(Operations, TakeTermsOfAnyLength) {
  const Field field = any_field();
  const uint32_t p = field.prime();
  const Engine engine;
  const Batch a = any_batch(field, 3, 1 + any_below(40));
  const Batch b = any_batch(field, 1, 1 + any_below(20));
  const uint64_t amount = any_below(300);
  const Terms x = row_terms(a, 2);
  const Terms y = row_terms(b, 0);
  RC_ASSERT(row_terms(shift(engine, field, a, amount), 2) == reference::shift(x, amount));
  RC_ASSERT(row_terms(difference(engine, field, a, amount), 2) ==
            reference::difference(p, x, amount));
  RC_ASSERT(row_terms(hadamard(engine, field, a, b), 2) == reference::hadamard(p, x, y));
  RC_ASSERT(row_terms(kronecker(engine, field, a, b), 2) == reference::kronecker(p, x, y));
  if (p < 300)
    RC_ASSERT(row_terms(expand(engine, field, a), 2) == reference::kronecker(p, x, Terms(p, 1)));
}

}  // namespace
}  // namespace binomseq::test
