#include <gmock/gmock.h>

#include <array>

#include "host/algebra/registers/massey.hpp"
#include "tests/support/properties.hpp"

namespace binomseq::test {
namespace {

/// best[e]: the lowest complexity after changing exactly e of the terms from `first` on.
void try_all_changes(uint32_t p, Terms& terms, size_t first, size_t changed,
                     std::vector<uint64_t>& best) {
  best[changed] =
      std::min(best[changed], reference::linear_complexity(reference::decompose(p, terms)));
  for (size_t n = first; changed + 1 < best.size() && n < terms.size(); ++n) {
    for (uint32_t step = 1; step <= p; ++step) {
      terms[n] = (terms[n] + 1) % p;
      if (step < p) try_all_changes(p, terms, n + 1, changed + 1, best);
    }
  }
}

void expect_as_exhaustive_search(const Field& field, Terms terms, size_t most_errors) {
  std::vector<uint64_t> best(most_errors + 1, UINT64_MAX);
  try_all_changes(field.prime(), terms, 0, 0, best);
  std::vector<CriticalPoint> points;
  for (uint64_t errors = 0; errors <= most_errors; ++errors) {
    if (points.empty() || best[errors] < points.back().linear_complexity)
      points.push_back({errors, best[errors]});
    EXPECT_EQ(k_error_complexity(Engine(), field, terms, errors).front(),
              points.back().linear_complexity);
  }
  auto spectrum = error_spectrum(Engine(), field, terms).front();
  EXPECT_EQ(spectrum.back(), (CriticalPoint{reference::weight(terms), 0}));
  std::erase_if(spectrum, [&](const CriticalPoint& point) { return point.errors > most_errors; });
  EXPECT_TRUE(spectrum == points) << "p = " << field.prime() << ": " << digits_in(terms);
}

TEST(AnyPeriod, HasTheFunctionsOfTheCommand) {
  const Field field(2);
  const Terms period = terms_of("110110110111");
  EXPECT_EQ(k_error_complexity(Engine(), field, period, 1, true), std::vector<uint64_t>{2});
  // 110110... plus 0101...
  const std::vector<Factor> factors = {{{1, 1, 1}, 1}, {{1, 1}, 2}};
  EXPECT_TRUE(factored_polynomial(Engine(), field, terms_of("100011"))[0] == factors);
}

TEST(AnyModulus, HasTheFunctionsOfTheCommand) {
  const std::vector<uint64_t> n = {10, 3};
  const std::vector<uint64_t> k = {5, 4};
  EXPECT_EQ(binomial_mod(Engine(), 100, n, k), (Terms{52, 0}));
  EXPECT_EQ(binomial_mod(Engine(), 100, -1, 3), 99);
  EXPECT_EQ(generate_mod(Engine(), 9, 2), (Terms{0, 0, 1, 3, 6, 1, 6, 3, 1}));
}

TEST(KError, AgreesWithExhaustiveSearch) {
  const std::vector<std::array<size_t, 3>> cases = {{2, 1, 1}, {2, 8, 8},  {2, 16, 6}, {2, 64, 2},
                                                    {3, 9, 9}, {3, 27, 2}, {5, 5, 5},  {5, 25, 2},
                                                    {7, 7, 5}, {7, 49, 1}};
  for (const auto& [p, length, errors] : cases) {
    const Field field(p);
    for (uint64_t seed = 0; seed < 6; ++seed) {
      // A sequence of low complexity with one error has more drops than a random one.
      Terms terms =
          row_terms(difference(Engine(), field, random_batch(field, TermType::u8, 1, length, seed),
                               seed * length / 6),
                    0);
      terms[seed % length] = seed % p;
      expect_as_exhaustive_search(field, terms, errors);
    }
  }
}

TEST(KError, RefusesLargerPrimesWithTheReason) {
  EXPECT_THAT(error_of([] { error_spectrum(Engine(), Field(11), Batch(TermType::u8, 1, 11)); }),
              testing::HasSubstr("exponential"));
}

/// The least degree of any monic polynomial that the terms satisfy, by trying them all.
size_t least_degree(uint32_t p, const Terms& terms, bool cyclically) {
  for (Terms polynomial = {1};;) {
    if (reference::satisfies(p, terms, polynomial, cyclically)) return polynomial.size() - 1;
    size_t i = 0;
    while (i + 1 < polynomial.size() && ++polynomial[i] == p) polynomial[i++] = 0;
    if (i + 1 == polynomial.size()) polynomial.insert(polynomial.begin(), 0);
  }
}

PROPERTY(Lfsr, IsTheShortest) {
  const Field field(test_primes[any_below(3)]);
  const Terms terms = row_terms(any_batch(field, 1, 1 + any_below(field.prime() == 2 ? 12 : 6)), 0);
  for (const Reading reading : {Reading::periodic, Reading::finite}) {
    const Lfsr lfsr = shortest_lfsr(Engine(), field, terms, reading).front();
    RC_ASSERT(lfsr.linear_complexity() ==
              least_degree(field.prime(), terms, reading == Reading::periodic));
  }
}

PROPERTY(Lfsr, GeneratesItsSequence) {
  const Field field = any_field();
  const Batch row = any_batch(field, 1, 1 + any_below(400));
  for (const Reading reading : {Reading::periodic, Reading::finite}) {
    const Lfsr lfsr = shortest_lfsr(Engine(), field, row, reading).front();
    RC_ASSERT(lfsr.polynomial.back() == 1U);
    RC_ASSERT(reference::satisfies(field.prime(), row_terms(row, 0), lfsr.polynomial,
                                   reading == Reading::periodic));
  }
}

TEST(Lfsr, GivesKnownPolynomials) {
  const auto text = [](uint32_t p, const std::string& digits, Reading reading) {
    const Field field(p);
    return algebra::register_text(
        field, shortest_lfsr(Engine(), field, batch_of(field, digits), reading).front());
  };
  EXPECT_EQ(text(2, "1000", Reading::periodic), "(x-1)^4");
  EXPECT_EQ(text(2, "1000", Reading::finite), "x");
  EXPECT_EQ(text(3, "01220211", Reading::periodic), "x^2 + x + 2");
  EXPECT_EQ(text(5, "00000000", Reading::periodic), "1");
  EXPECT_EQ(text(5, "000", Reading::finite), "1");
  EXPECT_EQ(text(2, std::string(200, '0') + "1", Reading::finite), "x^201 + 1");
  EXPECT_THAT(text(2, "0000010001", Reading::finite), testing::StartsWith("x^6"));
  EXPECT_THROW(
      shortest_lfsr(Engine(), Field(3), Batch(TermType::u8, 1, (1 << 24) + 1), Reading::finite),
      InputError);
}

}  // namespace
}  // namespace binomseq::test
