// The linear complexity test of NIST SP 800-22, section 2.10.
#pragma once

#include <string>

#include <binomseq/engine.hpp>

namespace binomseq::algebra {

struct NistResult {
  std::uint64_t blocks;
  double chi_square;
  double p_value;
  std::string caveat;  ///< empty if the blocks are as many and as long as the test asks
};

/// From the complexities of blocks of so many bits. Throws InputError if there are none.
NistResult nist_test(const Histogram& complexities, std::uint64_t block_bits);

}  // namespace binomseq::algebra
