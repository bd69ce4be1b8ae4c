// Generators for RapidCheck. Its seed is fixed by ctest; RC_PARAMS="max_success=10000" runs more.
#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "tests/support/terms.hpp"

/// A test whose body RapidCheck runs on many generated cases.
#define PROPERTY(suite, name)                                   \
  void suite##name();                                           \
  TEST(suite, name) { EXPECT_TRUE(rc::check(&(suite##name))); } \
  void suite##name()

namespace binomseq::test {

/// From 0 to `limit` - 1.
inline uint64_t any_below(uint64_t limit) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<uint64_t>(0, limit));
}

inline Field any_field() { return Field(test_primes[any_below(test_primes.size())]); }
inline Field small_field() { return Field(test_primes[any_below(5)]); }

inline size_t any_period(const Field& field, size_t limit = 700) {
  return power_at_most(field.prime(), 1 + any_below(limit));
}

/// The same, but p terms where a period of more than one term is past that limit and still fits
/// memory. It is for properties that do not call the reference's transform, which is quadratic in
/// p.
inline size_t any_long_period(const Field& field) {
  return field.prime() > 700 && field.prime() < 70'000 ? field.prime() : any_period(field);
}

inline Batch any_batch(const Field& field, size_t rows, size_t length) {
  const auto types = native_types(field);
  return random_batch(field, types[any_below(types.size())], rows, length, any_below(1 << 30));
}

}  // namespace binomseq::test
