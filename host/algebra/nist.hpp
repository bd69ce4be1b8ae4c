// The linear complexity test of NIST SP 800-22, section 2.10.
#pragma once

#include <binomseq/complexity.hpp>

namespace binomseq::algebra {

/// From the complexities of blocks of so many bits. Throws InputError if there are none.
NistResult nist_result(const Histogram& complexities, std::uint64_t block_bits);

}  // namespace binomseq::algebra
