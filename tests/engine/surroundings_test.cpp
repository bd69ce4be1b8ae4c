// What a caller's process may do around the engine.
#include <gmock/gmock.h>

#include <cfenv>

#include "host/algebra/registers/register_rows.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

/// A result of each kernel that computes in floating point.
std::vector<Terms> floating_point_results() {
  const Engine engine({.backend = Backend::cpu});
  std::vector<Terms> results;
  for (const uint32_t p : {251U, 1031U, 65521U, 998244353U, 4294967291U}) {
    const Field field(p);
    const Batch row = random_batch(field, field.term_type(), 1, 4000);
    for (const auto method : {TransformMethod::dense, TransformMethod::staged})
      results.push_back(row_terms(engine.decompose(field, row, {true, method}), 0));
    results.push_back(
        row_terms(engine.generate(field, 30'000, {.count = 20'000, .start = 90'000}), 0));
    results.push_back(shortest_lfsr(engine, field, row, Reading::finite)[0].polynomial);
  }
  results.push_back(
      row_terms(engine.decompose(Field(3), random_batch(Field(3), TermType::u8, 1, 729),
                                 {.method = TransformMethod::dense}),
                0));
  return results;
}

TEST(Surroundings, AnyRoundingModeGivesTheSameTerms) {
  const std::vector<Terms> expected = floating_point_results();
  for (const int mode : {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO}) {
    std::fesetround(mode);
    const std::vector<Terms> found = floating_point_results();
    const int afterwards = std::fegetround();
    std::fesetround(FE_TONEAREST);
    EXPECT_TRUE(found == expected) << "mode " << mode;
    EXPECT_EQ(afterwards, mode);
  }
}

TEST(Surroundings, AnOutputThatOverlapsAnInputIsRefused) {
  const Engine engine;
  std::vector<uint64_t> words(8);
  const View bytes(words.data(), TermType::u8, 8, 8);
  const std::span values(reinterpret_cast<uint32_t*>(words.data() + 4), 4);
  const auto half = std::span(words).first(4);
  const auto is_refused = testing::HasSubstr("overlaps");
  EXPECT_THAT(error_of([&] { engine.generate(Field(2), words, bytes); }), is_refused);
  EXPECT_THAT(error_of([&] { engine.linear_complexity(Field(2), bytes, words); }), is_refused);
  EXPECT_THAT(error_of([&] { engine.binomial(Field(2), half, std::span(words).last(4), values); }),
              is_refused);
  engine.binomial(Field(2), half, half, values);
  EXPECT_EQ(values[3], 1);
}

TEST(Surroundings, AStreamThatFollowsADefinitionRunsNoRegister) {
  const algebra::RegisterRows rows(Engine(), Field(3), {{2, 1, 1}}, {.count = 4});
  algebra::RowStream stream = rows.open(0);
  stream.follow([](uint64_t /*first*/, size_t groups) { return Terms(groups, 2); });
  Terms terms(4);
  stream.read({terms.data(), TermType::u32}, terms.size());
  EXPECT_EQ(terms, Terms(4, 2));
}

TEST(Surroundings, TheLibraryHasWhatTheCommandHas) {
  const Engine engine;
  EXPECT_EQ(polynomial_text(read_polynomial(Field(3), "(x + 1)^2")), "x^2 + 2*x + 1");
  EXPECT_EQ(digits_in(binomial_matrix(engine, Field(3), 1, {.inverse = true})), "121");
  EXPECT_TRUE((complexity_profile(engine, Field(2), terms_of("10001"))[0] ==
               std::vector<ProfilePoint>{{1, 1}, {5, 4}}));
  // One block in the middle class, whose chance is a half: (1/2)^2 / (1/2), and the other half.
  EXPECT_NEAR(nist_test(engine, terms_of("0100")).chi_square, 1, 1e-12);
}

}  // namespace
}  // namespace binomseq::test
