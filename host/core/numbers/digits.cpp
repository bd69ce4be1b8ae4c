#include "host/core/numbers/digits.hpp"

#include <algorithm>
#include <bit>
#include <span>

#include "host/core/numbers/index_gmp.hpp"
#include "kernels/common/terms.hpp"

namespace binomseq {
namespace {

mpz_class power_of(std::uint32_t prime, std::size_t exponent) {
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), prime, exponent);
  return power;
}

void split_word(std::uint64_t value, std::uint32_t prime, std::span<std::uint32_t> digits) {
  for (std::size_t i = 0; i < digits.size() && value != 0; ++i, value /= prime) {
    digits[i] = value % prime;
  }
}

/// By halves, since digit by digit would take a minute for a million bits.
void split(const mpz_class& value, std::uint32_t prime, std::span<std::uint32_t> digits) {
  if (value.fits_ulong_p()) return split_word(value.get_ui(), prime, digits);
  const std::size_t half = digits.size() / 2;
  mpz_class high;
  mpz_class low;
  mpz_fdiv_qr(high.get_mpz_t(), low.get_mpz_t(), value.get_mpz_t(),
              power_of(prime, half).get_mpz_t());
  split(low, prime, digits.first(half));
  split(high, prime, digits.subspan(half));
}

}  // namespace

IndexDivision divide(const Index& index, std::uint64_t divisor) {
  if (const auto small = index.to_uint64()) return {*small / divisor, *small % divisor};
  mpz_class value = to_big(index);
  const std::uint64_t remainder = mpz_fdiv_q_ui(value.get_mpz_t(), value.get_mpz_t(), divisor);
  return {to_index(value), remainder};
}

std::vector<std::uint32_t> low_digits(const Index& index, std::uint32_t prime, std::size_t count) {
  std::vector<std::uint32_t> digits(count);
  if (const auto small = index.to_uint64()) {
    split_word(*small, prime, digits);
    return digits;
  }
  mpz_class value = to_big(index);
  mpz_fdiv_r(value.get_mpz_t(), value.get_mpz_t(), power_of(prime, count).get_mpz_t());
  split(value, prime, digits);
  return digits;
}

std::vector<std::uint32_t> digits_of(const Index& index, std::uint32_t prime) {
  const auto small = index.to_uint64();
  const std::size_t bits =
      small ? std::bit_width(*small) : mpz_sizeinbase(to_big(index).get_mpz_t(), 2);
  auto digits = low_digits(index, prime, bits / (std::bit_width(prime) - 1) + 1);
  while (!digits.empty() && digits.back() == 0) digits.pop_back();
  return digits;
}

std::string hexadecimal(const Index& index) { return to_big(index).get_str(16); }

Index period_of_binomial(const Index& k, std::uint32_t prime) {
  if (const auto small = k.to_uint64(); small && *small < UINT32_MAX)
    return power_at_least(prime, *small + 1);
  return to_index(power_of(prime, digits_of(k, prime).size()));
}

}  // namespace binomseq
