#include "host/algebra/nist.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include <binomseq/error.hpp>

#include "host/algebra/registers/massey.hpp"
#include "host/core/messages/message.hpp"

namespace binomseq::algebra {

NistResult nist_result(const Histogram& complexities, uint64_t block_bits) {
  // NIST's own code has 0.01047 for the first, so its p-values differ.
  constexpr std::array chances = {1 / 96.0, 1 / 32.0, 1 / 8.0, 1 / 2.0,
                                  1 / 4.0,  1 / 16.0, 1 / 48.0};
  if (complexities.empty()) throw InputError("NIST's test needs a block at least");
  const auto bits = static_cast<double>(block_bits);
  const double sign = block_bits % 2 == 0 ? 1 : -1;
  const double mean = bits / 2 + (9 - sign) / 36 - (bits / 3 + 2 / 9.0) * std::exp2(-bits);

  NistResult result{};
  std::array<double, chances.size()> seen{};
  for (const auto& [complexity, count] : complexities) {
    const double deviation = sign * (static_cast<double>(complexity) - mean) + 2 / 9.0;
    seen.at(static_cast<size_t>(std::clamp(std::ceil(deviation + 2.5), 0.0, 6.0))) +=
        static_cast<double>(count);
    result.blocks += count;
  }
  for (size_t i = 0; i < chances.size(); ++i) {
    const double expected = static_cast<double>(result.blocks) * chances.at(i);
    result.chi_square += (seen.at(i) - expected) * (seen.at(i) - expected) / expected;
  }
  // With six degrees of freedom the incomplete gamma function has this closed form.
  const double x = result.chi_square / 2;
  result.p_value = std::exp(-x) * (1 + x + x * x / 2);
  if (result.blocks < 200 || block_bits < 500 || block_bits > 5000) {
    result.caveat = fmt::format(
        "SP 800-22 asks for at least 200 blocks of 500 to 5000 bits, and this is {} of {}",
        counted(result.blocks, "block"), block_bits);
  }
  return result;
}

}  // namespace binomseq::algebra

namespace binomseq {

NistResult nist_test(const Engine& engine, ConstView blocks) {
  const auto found = algebra::berlekamp_massey(engine, Field(2), blocks, {Reading::finite});
  Histogram histogram;
  for (const uint64_t complexity : found.complexities) ++histogram[complexity];
  return algebra::nist_result(histogram, blocks.length());
}

}  // namespace binomseq
