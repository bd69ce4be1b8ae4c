// Index as a GMP integer, for the few files that need its arithmetic.
#pragma once

#include <gmpxx.h>

#include <binomseq/index.hpp>

namespace binomseq {

struct IndexWords {
  static mpz_class to_big(const Index& index);
  static Index to_index(const mpz_class& value);
};

inline mpz_class to_big(const Index& index) { return IndexWords::to_big(index); }
inline Index to_index(const mpz_class& value) { return IndexWords::to_index(value); }

}  // namespace binomseq
