#include "plain_loops.hpp"

#include <algorithm>
#include <array>

namespace binomseq::bench {
namespace {

std::uint8_t minus(std::uint8_t a, std::uint8_t b) {
  const auto difference = static_cast<std::uint8_t>(a - b);
  return std::min(difference, static_cast<std::uint8_t>(difference + 3));
}

template <std::size_t stride>
void ternary_stage(std::uint8_t* terms, std::size_t count) {
  for (std::uint8_t* x = terms; x < terms + count; x += 3 * stride) {
    for (std::size_t i = 0; i < stride; ++i) {
      const std::uint8_t first = minus(x[stride + i], x[i]);
      x[2 * stride + i] = minus(minus(x[2 * stride + i], x[stride + i]), first);
      x[stride + i] = first;
    }
  }
  if constexpr (stride > 1) ternary_stage<stride / 3>(terms, count);
}

/// Goes on in the highest of the three blocks of differences that is not zero.
template <std::size_t third>
std::uint64_t ternary_complexity(const std::uint8_t* x) {
  if constexpr (third == 0) {
    return x[0] != 0 ? 1 : 0;
  } else {
    std::array<std::uint8_t, third> first;
    std::array<std::uint8_t, third> second;
    std::uint8_t any_first = 0;
    std::uint8_t any_second = 0;
    for (std::size_t i = 0; i < third; ++i) {
      any_first |= first[i] = minus(x[third + i], x[i]);
      any_second |= second[i] = minus(minus(x[2 * third + i], x[third + i]), first[i]);
    }
    const std::size_t block = any_second != 0 ? 2 : any_first != 0 ? 1 : 0;
    return block * third + ternary_complexity<third / 3>(std::array<const std::uint8_t*, 3>{
                               x, first.data(), second.data()}[block]);
  }
}

/// C(n,k) mod q = p^6. It counts the carries first, and stops if they make the value zero.
template <std::uint64_t p, std::uint64_t q>
class Granville {
 public:
  Granville() {
    products_[0] = 1;
    for (std::uint64_t x = 1; x < q; ++x)
      products_[x] = products_[x - 1] * (x % p == 0 ? 1 : x) % q;
    inverses_[q - 1] = products_[q - 1];
    for (std::uint64_t x = q - 1; x > 0; --x)
      inverses_[x - 1] = inverses_[x] * (x % p == 0 ? 1 : x) % q;
  }

  std::uint64_t operator()(std::uint64_t n, std::uint64_t k) const {
    if (k > n) return 0;
    std::uint64_t value = 1;
    for (std::uint64_t a = n / p, b = k / p, c = (n - k) / p; a != 0; a /= p, b /= p, c /= p) {
      if (a != b + c && (value *= p) == q) return 0;
    }
    for (std::uint64_t rest = n - k; n != 0; n /= p, k /= p, rest /= p) {
      value = value * products_[n % q] * inverses_[k % q] * inverses_[rest % q] % q;
      if (n / q != k / q + rest / q) value = value * products_[q - 1] % q;
    }
    return value;
  }

 private:
  std::array<std::uint32_t, q> products_;
  std::array<std::uint32_t, q> inverses_;
};

}  // namespace

void ternary_stages(std::span<const std::uint8_t> in, std::uint8_t* out) {
  constexpr std::size_t step = 64 * ternary_length;  // which stays in L1
  for (std::size_t at = 0; at < in.size(); at += step) {
    const std::size_t count = std::min(step, in.size() - at);
    std::copy_n(&in[at], count, out + at);
    ternary_stage<ternary_length / 3>(out + at, count);
  }
}

void ternary_games_chan(std::span<const std::uint8_t> in, std::uint64_t* out) {
  for (std::size_t at = 0; at < in.size(); at += ternary_length)
    *out++ = ternary_complexity<ternary_length / 3>(&in[at]);
}

void binary_games_chan(std::span<const std::uint64_t> in, std::uint64_t* out) {
  for (std::size_t at = 0; at < in.size(); at += 16) {
    std::array<std::uint64_t, 16> x;
    std::copy_n(&in[at], x.size(), x.begin());
    std::uint64_t complexity = 0;
    for (std::size_t half = 8; half != 0; half /= 2) {
      std::uint64_t differs = 0;
      for (std::size_t i = 0; i < half; ++i) differs |= x[i] ^ x[half + i];
      for (std::size_t i = 0; i < half && differs != 0; ++i) x[i] ^= x[half + i];
      complexity += differs != 0 ? 64 * half : 0;
    }
    std::uint64_t word = x[0];
    for (unsigned half = 32; half != 0; half /= 2) {
      const std::uint64_t high = word >> half;
      const std::uint64_t sum = high ^ (word & ((std::uint64_t{1} << half) - 1));
      complexity += sum != 0 ? half : 0;
      word = sum != 0 ? sum : high;
    }
    *out++ = complexity + word;
  }
}

void moebius_loop(std::span<const std::uint64_t> in, std::size_t row_words, std::uint64_t* out) {
  for (std::size_t row = 0; row < in.size(); row += row_words) {
    for (std::size_t i = row; i < row + row_words; ++i) {
      std::uint64_t x = in[i];
      x ^= x >> 1 & 0x5555555555555555;
      x ^= x >> 2 & 0x3333333333333333;
      x ^= x >> 4 & 0x0F0F0F0F0F0F0F0F;
      x ^= x << 8 & 0xFF00FF00FF00FF00;
      x ^= x << 16 & 0xFFFF0000FFFF0000;
      out[i] = x ^ x << 32;
    }
    for (std::size_t half = 1; half < row_words; half *= 2) {
      for (std::size_t block = row; block < row + row_words; block += 2 * half) {
        for (std::size_t i = block; i < block + half; ++i) out[i + half] ^= out[i];
      }
    }
  }
}

void granville_loop(std::span<const std::uint64_t> n, std::span<const std::uint64_t> k,
                    std::uint32_t* out) {
  const Granville<2, 64> twos;
  const Granville<5, 15625> fives;
  for (std::size_t i = 0; i < n.size(); ++i)
    out[i] = (twos(n[i], k[i]) * 890625 + fives(n[i], k[i]) * 109376) % 1'000'000;
}

}  // namespace binomseq::bench
