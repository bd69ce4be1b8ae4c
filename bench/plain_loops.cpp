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

}  // namespace binomseq::bench
