#include "host/cuda/tables/convolution_tables.hpp"

#include <array>
#include <bit>
#include <cstdlib>
#include <cstring>

#include "kernels/cpu/generate/factorials.hpp"

namespace binomseq::gpu::ntt {
namespace {

static_assert(0x1p31 * 0x1p31 * (1 << most_levels) <
                  exact_share * primes[0] * primes[1] * primes[2],
              "three NTT primes must serve every p and radix");

int32_t centred(uint32_t residue, uint32_t modulus) {
  return static_cast<int32_t>(residue > modulus / 2 ? residue - modulus : residue);
}

Factor make_factor(uint32_t residue, uint32_t modulus) {
  const int32_t value = centred(residue, modulus);
  const int64_t size = ((std::abs(int64_t{value}) << 32) + modulus / 2) / modulus;
  return {value, static_cast<int32_t>(value < 0 ? -size : size)};
}

std::vector<uint32_t> as_factors(const std::vector<uint32_t>& residues, uint32_t modulus) {
  std::vector<uint32_t> words;
  words.reserve(2 * residues.size());
  for (const uint32_t residue : residues) {
    const Factor factor = make_factor(residue, modulus);
    words.push_back(factor.value);
    words.push_back(factor.quotient);
  }
  return words;
}

/// The constants that depend on q alone.
Prime make_prime(uint32_t q) {
  const Modulus modulus(q);
  Prime prime{};
  prime.value = static_cast<int32_t>(q);
  prime.inverse = inverse_mod_word(q);
  prime.reciprocal = static_cast<int32_t>((uint64_t{1} << (32 + fraction_bits)) / q);
  prime.one = make_factor(1, q);
  prime.word = make_factor(modulus.reduce(uint64_t{1} << 32), q);
  uint32_t no_square = 2;
  while (modulus.power(no_square, q / 2) == 1) ++no_square;
  uint32_t root = modulus.power(no_square, q >> most_levels);
  for (auto& powers : prime.powers) {
    uint32_t power = 1;
    for (Factor& factor : powers) {
      factor = make_factor(power, q);
      power = modulus.multiply(power, root);
    }
    root = power;
  }
  return prime;
}

/// The product of the first `count` primes without the one at `left_out`.
uint32_t product_without(const Modulus& modulus, uint32_t count, uint32_t left_out) {
  uint32_t product = 1;
  for (uint32_t i = 0; i < count; ++i) {
    if (i != left_out) product = modulus.reduce(uint64_t{product} * primes[i]);
  }
  return product;
}

uint32_t primes_needed(double largest_sum) {
  if (largest_sum < exact_share * primes[0]) return 1;
  return largest_sum < exact_share * primes[0] * primes[1] ? 2 : 3;
}

}  // namespace

StageTables::StageTables(const Stages& stages, uint32_t radix)
    : words_per_entry(stages.type == TermType::u16 ? 2 : 1) {
  const uint32_t p = stages.prime;
  const Modulus modulus(p);
  cpu::StageFactorials plain(modulus, radix, stages.direction);
  for (uint32_t k = 0; k < radix; ++k) {
    if (std::popcount(k) % 2 != 0) plain.factorial[k] = modulus.negate(plain.factorial[k]);
  }
  factorial = words_per_entry == 2 ? as_factors(plain.factorial, p) : std::move(plain.factorial);
  inverse = words_per_entry == 2 ? as_factors(plain.inverse, p) : std::move(plain.inverse);
  weight = std::move(plain.weight);
  uint64_t sizes = 0;
  for (uint32_t& word : weight) {
    const int32_t value = centred(word, p);
    sizes += std::abs(value);
    word = value;
  }
  prime_count = primes_needed((p + 1.0) / 2 * static_cast<double>(sizes));
}

std::vector<uint32_t> prime_table(uint32_t p, uint32_t count, uint32_t levels) {
  static const std::array fixed{make_prime(primes[0]), make_prime(primes[1]),
                                make_prime(primes[2])};
  constexpr size_t words_each = sizeof(Prime) / sizeof(uint32_t);
  std::vector<uint32_t> words(count * words_each);
  for (uint32_t i = 0; i < count; ++i) {
    const Modulus modulus(primes[i]);
    const uint32_t divisor = modulus.multiply(1U << levels, product_without(modulus, count, i));
    Prime prime = fixed.at(i);
    prime.scale = make_factor(modulus.invert(divisor), primes[i]);
    prime.cofactor = make_factor(product_without(Modulus(p), count, i), p);
    std::memcpy(&words[i * words_each], &prime, sizeof prime);
  }
  return words;
}

int32_t product_of_primes(uint32_t p, uint32_t count) {
  return centred(product_without(Modulus(p), count, count), p);
}

}  // namespace binomseq::gpu::ntt
