// The self-shrinking generator over all maximal LFSRs of a length: self_shrinking [LENGTH]
//
// It reads an LFSR's output in pairs, and keeps the second bit of each pair that begins with 1. A
// maximal register of length L gives a sequence whose period divides 2^(L-1), so it is a sum of
// binomial sequences.
#include <binomseq/binomseq.hpp>

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <iostream>
#include <vector>

namespace {

using Bits = std::vector<std::uint8_t>;

/// One period of the register with these feedback taps, if it is maximal; else nothing.
Bits maximal_sequence(unsigned length, unsigned taps) {
  Bits bits;
  unsigned state = 1;
  do {
    bits.push_back(state & 1U);
    state = state >> 1 | (std::popcount(state & taps) & 1U) << (length - 1);
  } while (state != 1);
  return bits.size() + 1 == 1U << length ? bits : Bits();
}

void append_shrunk(const Bits& bits, Bits& out) {
  for (std::size_t pair = 0; pair < bits.size(); ++pair) {
    if (bits[2 * pair % bits.size()] == 1) out.push_back(bits[(2 * pair + 1) % bits.size()]);
  }
}

void print(const char* which, unsigned taps, std::uint64_t complexity,
           binomseq::ConstView coefficients) {
  std::cout << which << " linear complexity " << complexity << ", with taps " << taps << ":\n ";
  for (std::size_t k = 0; k < complexity; ++k) {
    if (coefficients(0, k) != 0) std::cout << " C(n," << k << (k + 1 < complexity ? ") +" : ")\n");
  }
}

}  // namespace

int main(int argc, char** argv) {
  const auto length = static_cast<unsigned>(argc > 1 ? std::strtoul(argv[1], nullptr, 10) : 8);
  if (length < 3 || length > 16) {
    std::cerr << "the length must be from 3 to 16\n";
    return 2;
  }
  std::vector<unsigned> registers;
  Bits terms;
  for (unsigned taps = 1; taps < 1U << length; taps += 2) {
    const Bits bits = maximal_sequence(length, taps);
    if (!bits.empty()) registers.push_back(taps);
    append_shrunk(bits, terms);
  }

  const binomseq::Field f2(2);
  const binomseq::Engine engine;
  const binomseq::ConstView sequences(terms.data(), registers.size(),
                                      terms.size() / registers.size());
  const auto complexities = engine.linear_complexity(f2, sequences);
  const auto report = [&](const char* which, auto found) {
    const std::size_t row = found - complexities.begin();
    print(which, registers[row], *found, engine.decompose(f2, sequences.slice(row, 1)));
  };
  std::cout << registers.size() << " maximal registers of length " << length << '\n';
  report("lowest", std::ranges::min_element(complexities));
  report("highest", std::ranges::max_element(complexities));
}
