// Routes that share nothing with this project: GMP's integers and FLINT's Taylor shift.
#include <flint/nmod_poly.h>
#include <gmpxx.h>
#include <gtest/gtest.h>

#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

uint32_t exact_binomial(uint32_t p, const mpz_class& n, uint64_t k) {
  mpz_class value;
  mpz_bin_ui(value.get_mpz_t(), n.get_mpz_t(), k);
  return mpz_fdiv_ui(value.get_mpz_t(), p);
}

/// For a length p^L, decompose(s) = reverse(taylor_shift(reverse(s), 1)).
Terms by_taylor_shift(uint32_t p, const Terms& terms) {
  const auto length = static_cast<slong>(terms.size());
  nmod_poly_t f;
  nmod_poly_init(f, p);
  for (slong n = 0; n < length; ++n) nmod_poly_set_coeff_ui(f, length - 1 - n, terms[n]);
  nmod_poly_taylor_shift(f, f, 1);
  Terms result(terms.size());
  for (slong k = 0; k < length; ++k) result[k] = nmod_poly_get_coeff_ui(f, length - 1 - k);
  nmod_poly_clear(f);
  return result;
}

std::vector<Engine> host_engines() {
  return {Engine({.backend = Backend::reference}), Engine({.backend = Backend::cpu})};
}

TEST(Oracle, GeneratedTermsAreExactBinomials) {
  for (const Engine& engine : host_engines()) {
    for (const uint32_t p : test_primes) {
      for (const char* start : {"0", "-20", "4294967270", "123456789012345678901234567890"}) {
        for (const uint64_t k : {0, 1, 7, 130, 300}) {
          const Batch terms = engine.generate(Field(p), k, {.count = 40, .start = Index(start)});
          for (size_t n = 0; n < 40; ++n) {
            ASSERT_EQ(terms(0, n), exact_binomial(p, mpz_class(start) + n, k)) << p << " " << k;
          }
        }
      }
    }
  }
}

TEST(Oracle, LargeDigitsAreExactByEachRoute) {
  const Engine engine;
  // The fewest factors are k, n - k and p - 1 - n; then steps up and down from a known value.
  for (const auto& [n, k] : {std::pair{90'000, 5'000},
                             {90'000, 85'001},
                             {95'000, 40'001},
                             {60'000, 30'000},
                             {60'500, 30'000},
                             {59'000, 30'000},
                             {59'000, 30'020},
                             {59'010, 29'900},
                             {58'990, 30'001}}) {
    EXPECT_EQ(engine.binomial(Field(100'003), n, k), exact_binomial(100'003, n, k));
  }
  EXPECT_EQ(engine.binomial(Field(4294967291), 1'000'000'000, 20'000),
            exact_binomial(4294967291, 1'000'000'000, 20'000));
}

TEST(Oracle, DecompositionIsATaylorShift) {
  for (const Engine& engine : host_engines()) {
    for (const auto& [p, length] :
         {std::pair{2, 1024}, {3, 729}, {7, 343}, {251, 251}, {1009, 1009}}) {
      const Batch in = random_batch(Field(p), Field(p).term_type(), 1, length);
      const Batch out = engine.decompose(Field(p), in);
      EXPECT_EQ(row_terms(out, 0), by_taylor_shift(p, row_terms(in, 0)));
      EXPECT_EQ(mismatch(engine.compose(Field(p), out), in), "");
    }
  }
}

TEST(Oracle, ConvolutionIsATaylorShift) {
  for (const uint32_t p : {65521, 65537, 262139}) {
    const Batch in = random_batch(Field(p), Field(p).term_type(), 1, p);
    const Batch out = Engine().decompose(Field(p), in);
    EXPECT_TRUE(row_terms(out, 0) == by_taylor_shift(p, row_terms(in, 0))) << p;
    EXPECT_EQ(mismatch(Engine().compose(Field(p), out), in), "");
  }
}

TEST(Oracle, SingleEntriesAreTheSumsThatDefineThem) {
  for (const uint32_t p : {2U, 5U, 13U, 4294967291U}) {
    const Terms x = row_terms(random_batch(Field(p), TermType::u32, 1, 60), 0);
    const auto read = [&](uint64_t n) { return x.at(n); };
    for (uint64_t k = 0; k < x.size(); ++k) {
      mpz_class alternating;
      mpz_class plain;
      for (uint64_t n = 0; n <= k; ++n) {
        const mpz_class product = mpz_class(exact_binomial(p, k, n)) * x[n];
        plain += product;
        alternating = product - alternating;
      }
      EXPECT_EQ(reference::coefficient(p, read, k), mpz_fdiv_ui(alternating.get_mpz_t(), p));
      EXPECT_EQ(reference::term(p, read, k), mpz_fdiv_ui(plain.get_mpz_t(), p));
      EXPECT_EQ(reference::decompose(p, x)[k], reference::coefficient(p, read, k));
    }
  }
}

}  // namespace
}  // namespace binomseq::test
