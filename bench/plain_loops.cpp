#include "plain_loops.hpp"

namespace binomseq::bench {

void lucas_loop(std::uint64_t k, std::span<std::uint8_t> out) {
  constexpr unsigned pascal[3][3] = {{1, 0, 0}, {1, 1, 0}, {1, 2, 1}};
  for (std::uint64_t n = 0; n < out.size(); ++n) {
    unsigned product = 1;
    for (std::uint64_t top = n, bottom = k; bottom != 0 && product != 0; top /= 3, bottom /= 3) {
      product = product * pascal[top % 3][bottom % 3] % 3;
    }
    out[n] = product;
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
