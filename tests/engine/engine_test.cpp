#include <gmock/gmock.h>

#include "host/diagnostics/random_terms.hpp"
#include "tests/support/properties.hpp"

namespace binomseq::test {
namespace {

using testing::HasSubstr;

TEST(Engine, GivesTheWorkedValues) {
  const Field f3(3);
  const Engine engine;
  const Batch s = batch_of(f3, "012122202");
  EXPECT_EQ(digits_in(engine.generate(f3, 4)), "000012021");
  EXPECT_EQ(digits_in(engine.decompose(f3, s)), "010102000");
  EXPECT_EQ(engine.linear_complexity(f3, s).front(), 6);
  EXPECT_EQ(engine.weight(f3, s).front(), 3);
  EXPECT_EQ(engine.binomial(f3, 17, 7), 2);
  EXPECT_EQ(engine.binomial(f3, -1, 1), 2);
  EXPECT_EQ(
      digits_in(engine.generate(f3, Combination(f3, "C(n,1) + C(n,3) + 2*C(n,5)"), {.start = 1})),
      "121222020");
  EXPECT_EQ(engine.generate(Field(5), 66).length(), 125);
}

TEST(Engine, GivesThePapersTables) {
  // Beltra, Cardell and Requena tabulate these; here the rows come from Pascal's rule.
  for (const auto& [p, length] : {std::pair{3U, 27U}, {5U, 25U}}) {
    const Field field(p);
    Terms row(length, 1);
    for (uint32_t k = 0; k < length; ++k) {
      EXPECT_EQ(row_terms(Engine().generate(field, k, {.count = length}), 0), row);
      EXPECT_EQ(Engine().linear_complexity(field, row).front(), k + 1);
      EXPECT_EQ(Engine().generate(field, k).length(), k == 0      ? 1
                                                      : k < p     ? p
                                                      : k < p * p ? p * p
                                                                  : 27);
      Terms next(length, 0);
      for (size_t n = 1; n < length; ++n) next[n] = (next[n - 1] + row[n - 1]) % p;
      row = next;
    }
  }
}

TEST(Engine, RefusesWhatItCannotDo) {
  const Field f3(3);
  const Engine engine;
  std::vector<uint8_t> bytes(20);
  const auto view = [&](size_t first, size_t length) { return View(&bytes[first], 1, length); };
  EXPECT_THAT(error_of([&] { engine.decompose(f3, view(0, 8)); }), HasSubstr("3 and 9"));
  EXPECT_THAT(error_of([&] { engine.decompose(f3, view(0, 9), view(9, 3)); }), HasSubstr("1 by 3"));
  EXPECT_THAT(error_of([&] { engine.decompose(f3, view(0, 9), view(1, 9)); }),
              HasSubstr("overlaps"));
  EXPECT_THAT(error_of([&] { engine.decompose(Field(257), view(0, 1)); }), HasSubstr("16 bits"));
  EXPECT_THAT(error_of([&] { engine.decompose(f3, View(bytes.data(), 2, 9, 4)); }),
              HasSubstr("stride"));
  EXPECT_THAT(error_of([&] { engine.generate(f3, -1); }), HasSubstr("negative"));
  EXPECT_THAT(error_of([&] { engine.generate(f3, Index("3^100")); }), HasSubstr("count"));
  EXPECT_THAT(error_of([&] {
                engine.generate(f3, Combination({{1, 3}}));
              }),
              HasSubstr("coefficient"));
}

/// Random rows that are large enough to be written past the cache, and of which no two are alike.
Batch large_batch(const Field& field, TermType type, size_t length) {
  Batch batch(type, (17 << 20) / bytes_of(type, length) + 1, length);
  diagnostics::fill_randomly(field, batch, 1);
  return batch;
}

TEST(Engine, StreamsLargeOutputsAtAnyAlignment) {
  for (const auto& [p, length] : {std::pair{2, 64},
                                  {2, 1 << 12},
                                  {2, 1 << 22},
                                  {3, 243},
                                  {3, 6561},
                                  {3, 177'147},
                                  {5, 25},
                                  {7, 16'807}}) {
    const Field field(p);
    Batch terms = large_batch(field, TermType::u8, length);
    const size_t rows = terms.rows();
    const size_t skew = length < 1000 ? 5 : 16;
    Batch memory(TermType::u8, 1, skew + rows * length + 1);
    const View out((row_of(memory.view()) + skew).element(), TermType::u8, rows, length);
    const Engine engine({.threads = 1});
    engine.decompose(field, terms, out);
    EXPECT_TRUE(out.slice(1, 1) == expected_coefficients(field, terms.view().slice(1, 1)));
    engine.decompose(field, terms, terms);  // in place, nothing is streamed
    EXPECT_EQ(mismatch(out, terms), "") << p << " " << length;
    EXPECT_EQ(memory(0, skew - 1) + memory(0, skew + rows * length), 0);
  }
}

TEST(Engine, StreamsManyComplexitiesAtAnyAlignment) {
  const Field field(2);
  const Batch terms = large_batch(field, TermType::bit, 64);
  Batch memory(TermType::u8, 1, 8 * terms.rows() + 16);
  for (const size_t skew : {0, 1, 2}) {
    const std::span out(static_cast<uint64_t*>(memory.view().data()) + skew, terms.rows());
    Engine().linear_complexity(field, terms, out);
    for (size_t row = 0; row < terms.rows(); row += 1009) {
      ASSERT_EQ(out[row],
                reference::linear_complexity(reference::decompose(2, row_terms(terms, row))));
    }
  }
}

PROPERTY(Engine, ComposeUndoesDecompose) {
  const Field field = any_field();
  const Batch in = any_batch(field, any_below(40), any_below(600));
  const Engine engine;
  RC_ASSERT(
      engine.compose(field, engine.decompose(field, in, {.prefix = true}), {.prefix = true}) == in);
}

PROPERTY(Engine, DecomposeIsLinear) {
  const Field field = any_field();
  const uint64_t factor = any_below(field.prime());
  const auto combine = [&](ConstView rows) {
    Terms sum(rows.length());
    for (size_t n = 0; n < sum.size(); ++n)
      sum[n] = (factor * rows(0, n) + rows(1, n)) % field.prime();
    return batch_of(field, sum);
  };
  const Batch in = any_batch(field, 2, any_long_period(field));
  RC_ASSERT(Engine().decompose(field, combine(in)) == combine(Engine().decompose(field, in)));
}

PROPERTY(Engine, AnySplitGivesTheSameCoefficients) {
  const Field field = small_field();
  const Batch in = any_batch(field, 1 + any_below(3000), any_period(field));
  const size_t cut = any_below(in.rows());
  Batch parts(in);
  const Engine one_thread({.threads = 1});
  for (const View part : {parts.view().slice(0, cut), parts.view().slice(cut, in.rows() - cut)}) {
    one_thread.decompose(field, part, part);
  }
  RC_ASSERT(parts == Engine().decompose(field, in));
}

PROPERTY(Engine, AnySplitGivesTheSameTerms) {
  const Field field = any_field();
  const Index k = any_below(3000);
  const Index start = any_below(UINT64_MAX);
  const size_t count = 1 + any_below(field.prime() < 1000 ? 3'000'000 : 300'000);
  const size_t cut = any_below(count);
  const Batch whole = Engine().generate(field, k, {.count = count, .start = start});
  const Batch rest =
      Engine({.threads = 1}).generate(field, k, {.count = count - cut, .start = start + cut});
  RC_ASSERT(columns_of(whole.view(), cut, count - cut) == rest);
}

}  // namespace
}  // namespace binomseq::test
