#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>

#include "host/core/messages/hints.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/numbers/binomials.hpp"
#include "host/core/numbers/digits.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

using testing::HasSubstr;

TEST(Field, TakesPrimesAndNamesAFactorOfOthers) {
  EXPECT_EQ(Field(4294967291).term_type(), TermType::u32);
  EXPECT_EQ(Field(251).term_type(), TermType::u8);
  EXPECT_EQ(Field(257).term_type(), TermType::u16);
  EXPECT_THAT(error_of([] { Field(65521ULL * 65521); }), HasSubstr("65521 * 65521"));
  for (const uint64_t p : {0UL, 1UL, 4UL, 561UL, 4294967311UL}) EXPECT_THROW(Field{p}, InputError);
}

TEST(Field, GivesThePeriodOfAComplexity) {
  const Field field(3);
  for (const auto& [complexity, period] : {std::pair{0, 1}, {1, 1}, {2, 3}, {9, 9}, {10, 27}}) {
    EXPECT_EQ(field.period(complexity), period);
  }
  EXPECT_THROW(field.period(UINT64_MAX), InputError);
}

TEST(Index, ReadsEverySpelling) {
  for (const auto& [text, value] : {std::pair{"1000", "1000"},
                                    {"1_000", "1000"},
                                    {"1e9", "1000000000"},
                                    {"2.5e3", "2500"},
                                    {"0x400", "1024"},
                                    {"3**20", "3486784401"},
                                    {"2^64+5", "18446744073709551621"},
                                    {"2*3^7-1", "4373"},
                                    {"-3^2", "-9"},
                                    {"2^3^2", "512"},
                                    {" (1+2) * 010", "30"},
                                    {"-0", "0"}}) {
    EXPECT_EQ(Index(text).to_string(), value);
  }
  EXPECT_EQ(Index(INT64_MIN), Index("-2^63"));
  EXPECT_EQ(Index(UINT64_MAX) + 1, Index("2^64"));
  EXPECT_LT(Index("-2^70"), Index(0));
}

TEST(Index, RefusesWhatIsNoWholeNumberOrTooLarge) {
  for (const char* text : {"", "x", "1.5", "1e-3", "2^-1", "1 2", "1__0", "0x", "3^", "(1", "9^9^9",
                           "2^(2^20)", "1e1000000"}) {
    EXPECT_THROW(Index{text}, InputError) << text;
  }
  EXPECT_THROW(Index(std::string(1000, '(')), InputError);
  EXPECT_EQ(digits_of(Index("2^(2^20)-1"), 2), Terms(1 << 20, 1));
}

TEST(Index, HasTheDigitsOfItsResidue) {
  EXPECT_EQ(digits_of(66, 5), (Terms{1, 3, 2}));
  EXPECT_EQ(low_digits(-2, 5, 3), (Terms{3, 4, 4}));
  EXPECT_EQ(period_of_binomial(Index("7^50"), 7), Index("7^51"));
}

TEST(Combination, CollectsLikeSummands) {
  const Combination sum(Field(5), "C(n,3) - C(n, 1) + 7 + 2*C(n,3) + 5*C(n,9) + 2C(n,2^3)");
  EXPECT_EQ(sum.summands(), (std::vector<Summand>{{0, 2}, {1, 4}, {3, 3}, {8, 2}}));
  EXPECT_TRUE(Combination(Field(5), "0").summands().empty());
  for (const char* text : {"", "C(n,-1)", "C(m,1)", "C(n,1)*C(n,2)", "C(n,1) +", "C(n,1) C(n,2)"}) {
    EXPECT_THROW(Combination(Field(5), text), InputError) << text;
  }
}

TEST(Batch, CopiesAndRefusesTermsThatDoNotFit) {
  const Terms terms = {1, 0, 256};
  const Batch wide(terms, TermType::u16);
  Batch copy = wide;
  copy.view().set(0, 0, 7);
  EXPECT_EQ(row_terms(wide, 0), terms);
  EXPECT_FALSE(copy == wide);
  EXPECT_THROW(Batch(terms, TermType::u8), InputError);
  EXPECT_THROW(Batch(TermType::u8, SIZE_MAX / 2, 4), InputError);
}

TEST(Views, CopyBetweenAllTypesAtAllOffsets) {
  const Field field(2);
  constexpr std::array types = {TermType::bit, TermType::u8, TermType::u16, TermType::u32};
  for (const TermType from : types) {
    for (const TermType to : types) {
      for (size_t offset = 0; offset < 90; ++offset) {
        const Batch in = random_batch(field, from, 1, 700, offset);
        Batch out = random_batch(field, to, 1, 700, 100);
        Terms expected = row_terms(out, 0);
        for (size_t i = 0; i < 7 * offset; ++i) expected[offset / 9 + i] = in(0, offset % 9 + i);
        copy_terms(row_of(in.view()) + offset % 9, row_of(out.view()) + offset / 9, 7 * offset);
        ASSERT_EQ(row_terms(out, 0), expected);
      }
    }
  }
}

TEST(Binomials, KeepsADenseTableForSmallDigitsBesideASparseOne) {
  const Modulus modulus(33'554'467);
  const std::vector<uint64_t> large(100, 20'000'000);
  const std::vector<uint64_t> middle(100, 10'000'000);
  const std::vector<uint64_t> small(1000, 2000);
  Binomials binomials;
  EXPECT_FALSE(binomials.factorials(modulus, large, middle)->is_dense());
  EXPECT_TRUE(binomials.factorials(modulus, small, std::vector<uint64_t>(1000, 1000))->is_dense());
}

TEST(Message, EscapesAndShortensForeignText) {
  EXPECT_EQ(printable("a\x1b[2J\n\xff\xc2\x9b\xc3\xa9"), "a\\x1b[2J\\x0a\\xff\\xc2\\x9b\xc3\xa9");
  EXPECT_LT(quote(std::string(1000, 'x')).size(), 50);
}

TEST(Hints, SpellOptionsForEachFrontEnd) {
  const std::string text =
      "`--length all`, `--length N`, `--drop-rest`, `--header no` or `--select` in `a`";
  EXPECT_EQ(spelt(text, OptionStyle::flags),
            "--length all, --length N, --drop-rest, --header no or --select in `a`");
  EXPECT_EQ(spelt(text, OptionStyle::keywords),
            R"(length="all", length=N, drop_rest=True, header=False or select= in `a`)");
}

}  // namespace
}  // namespace binomseq::test
