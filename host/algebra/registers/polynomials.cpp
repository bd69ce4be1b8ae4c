#include "host/algebra/registers/polynomials.hpp"

#include <algorithm>

#include <binomseq/error.hpp>

#include "host/algebra/registers/massey_steps.hpp"
#include "host/core/numbers/index_gmp.hpp"
#include "kernels/cpu/generate/scale.hpp"
#include "kernels/cpu/ntt/matrix_product.hpp"
#include "system/interrupt.hpp"

namespace binomseq::algebra {
namespace {

/// Past this the NTT is faster, though three quarters of its matrix are zero.
constexpr size_t longest_schoolbook_factor = 2000;

void drop_top_zeros(Polynomial& a) {
  while (!a.empty() && a.back() == 0) a.pop_back();
}

/// Registers often have few taps, and then only those are visited.
Polynomial remainder(const Modulus& modulus, Polynomial a, const Polynomial& divisor) {
  if (divisor.empty() || a.size() < divisor.size()) return a;
  const size_t degree = divisor.size() - 1;
  std::vector<size_t> taps;
  for (size_t i = 0; i < degree; ++i) {
    if (divisor[i] != 0) taps.push_back(i);
  }
  for (; a.size() > degree; a.pop_back()) {
    const uint32_t factor = modulus.negate(a.back());
    if (factor == 0) continue;
    if (a.size() % 1024 == 0) check_interrupt();
    uint32_t* to = &a[a.size() - 1 - degree];
    if (8 * taps.size() > degree) {
      add_multiple(modulus, factor, divisor.data(), to, degree);
      continue;
    }
    for (const size_t i : taps) to[i] = modulus.add(to[i], modulus.multiply(factor, divisor[i]));
  }
  drop_top_zeros(a);
  return a;
}

/// For p = 2, packing the coefficients pays from so many ones in the shorter factor on.
constexpr ptrdiff_t fewest_packed_taps = 48;

Polynomial multiply_packed(const Polynomial& a, const Polynomial& b) {
  const auto packed = [](const Polynomial& bits) {
    std::vector<uint64_t> words(divide_up<size_t>(bits.size(), 64));
    for (size_t i = 0; i < bits.size(); ++i) words[i / 64] |= uint64_t{bits[i]} << i % 64;
    return Column<uint64_t>{words, {}};
  };
  Polynomial product(a.size() + b.size() - 1);
  const std::array matrix = {packed(a), Column<uint64_t>{}};
  Column<uint64_t> column = packed(b);
  BinarySteps::multiply(matrix, {&column, 1}, 0, divide_up<size_t>(product.size(), 64));
  for (size_t i = 0; i < product.size(); ++i) product[i] = column[0][i / 64] >> i % 64 & 1;
  return product;
}

/// For p = 2 the mixed products cancel, and the coefficients only spread out.
Polynomial square(const Modulus& modulus, const Polynomial& a) {
  if (modulus.prime() != 2 || a.empty()) return multiply(modulus, a, a);
  Polynomial spread(2 * a.size() - 1);
  for (size_t i = 0; i < a.size(); ++i) spread[2 * i] = a[i];
  return spread;
}

}  // namespace

void add_multiple(const Modulus& modulus, uint32_t factor, const uint32_t* from, uint32_t* to,
                  size_t count) {
  // For p = 2 whole words add as packed bits do.
  const bool binary = modulus.prime() == 2;
  if (factor != 0 && count != 0)
    cpu::scale(modulus, binary ? TermType::bit : TermType::u32, factor, from, to,
               binary ? sizeof(*to) * count : count, cpu::Write::add);
}

Polynomial multiply(const Modulus& modulus, const Polynomial& a, const Polynomial& b) {
  if (a.empty() || b.empty()) return {};
  if (a.size() > b.size()) return multiply(modulus, b, a);
  if (modulus.prime() == 2 && std::ranges::count(a, 1U) >= fewest_packed_taps)
    return multiply_packed(a, b);
  if (a.size() > longest_schoolbook_factor && modulus.prime() != 2) {
    const std::array matrix = {cpu::PolynomialColumn{a, {}}, cpu::PolynomialColumn{}};
    cpu::PolynomialColumn column = {b, {}};
    cpu::MatrixProduct::make(modulus.prime())
        ->multiply(matrix, {&column, 1}, 0, a.size() + b.size() - 1);
    return std::move(column[0]);
  }
  Polynomial product(a.size() + b.size() - 1);
  for (size_t i = 0; i < a.size(); ++i) {
    if (i % 1024 == 1023) check_interrupt();
    add_multiple(modulus, a[i], b.data(), &product[i], b.size());
  }
  return product;
}

Polynomial power(const Modulus& modulus, const Polynomial& base, const Index& exponent,
                 const Polynomial& divisor) {
  const mpz_class bits = to_big(exponent);
  Polynomial result = {1};
  for (size_t bit = mpz_sizeinbase(bits.get_mpz_t(), 2); bit-- > 0;) {
    check_interrupt();
    result = remainder(modulus, square(modulus, result), divisor);
    if (mpz_tstbit(bits.get_mpz_t(), bit) != 0)
      result = remainder(modulus, multiply(modulus, result, base), divisor);
  }
  return result;
}

Polynomial power_of_x(const Modulus& modulus, const Index& exponent, const Polynomial& divisor) {
  if (!exponent.negative()) return power(modulus, {0, 1}, exponent, divisor);
  if (divisor[0] == 0)
    throw InputError("this register cannot run backwards, as x divides its polynomial");
  // f = f_0 + x g is zero, so 1 / x = -g / f_0.
  const Polynomial inverse = multiply(modulus, {modulus.negate(modulus.invert(divisor[0]))},
                                      {divisor.begin() + 1, divisor.end()});
  return power(modulus, inverse, to_index(-to_big(exponent)), divisor);
}

uint64_t saturated_power(uint32_t prime, uint64_t exponent) {
  uint64_t result = 1;
  for (; exponent != 0; --exponent) {
    if (__builtin_mul_overflow(result, prime, &result)) return UINT64_MAX;
  }
  return result;
}

}  // namespace binomseq::algebra
