// The self-shrinking generator over all maximal LFSRs of a length: self_shrinking [LENGTH]
//
// It reads an LFSR's output in pairs, and keeps the second bit of each pair that begins with 1. A
// maximal register of length L gives a sequence whose period divides 2^(L-1), so it is a sum of
// binomial sequences.
#include <binomseq/binomseq.hpp>

#include <algorithm>
#include <cstdlib>
#include <iostream>

int main(int argc, char** argv) try {
  using namespace binomseq;
  const auto length = static_cast<unsigned>(argc > 1 ? std::strtoul(argv[1], nullptr, 10) : 8);
  const Field f2(2);
  const Engine engine;

  const auto registers = primitive_polynomials(engine, f2, length);
  const Batch sequences = lfsr(engine, f2, registers, {.decimate = Decimation::self_shrinking});
  const auto [lowest, highest] = std::ranges::minmax(engine.linear_complexity(f2, sequences));

  std::cout << registers.size() << " maximal registers of length " << length << '\n'
            << "lowest linear complexity " << lowest << '\n'
            << "highest linear complexity " << highest << '\n';
} catch (const binomseq::Error& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
