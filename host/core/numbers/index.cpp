#include <binomseq/index.hpp>

#include "host/core/numbers/index_gmp.hpp"

namespace binomseq {

mpz_class IndexWords::to_big(const Index& index) {
  mpz_class value;
  if (!index.high_.empty()) {
    mpz_import(value.get_mpz_t(), index.high_.size(), -1, 8, 0, 0, index.high_.data());
    value <<= 64;
  }
  value += index.low_;
  return index.negative_ ? -value : value;
}

Index IndexWords::to_index(const mpz_class& value) {
  static_assert(sizeof(mp_limb_t) == sizeof(std::uint64_t));
  const mp_limb_t* words = mpz_limbs_read(value.get_mpz_t());
  const std::size_t count = mpz_size(value.get_mpz_t());
  Index index;
  if (count == 0) return index;
  index.low_ = words[0];
  index.high_.assign(words + 1, words + count);
  index.negative_ = value < 0;
  return index;
}

std::string Index::to_string() const { return to_big(*this).get_str(); }

Index Index::operator+(const Index& other) const {
  const auto a = to_uint64();
  const auto b = other.to_uint64();
  if (a && b && *a + *b >= *a) return *a + *b;
  return to_index(to_big(*this) + to_big(other));
}

std::strong_ordering Index::operator<=>(const Index& other) const {
  const auto a = to_uint64();
  const auto b = other.to_uint64();
  return a && b ? *a <=> *b : cmp(to_big(*this), to_big(other)) <=> 0;
}

}  // namespace binomseq
