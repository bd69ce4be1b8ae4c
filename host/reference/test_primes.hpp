#pragma once

#include <array>
#include <cstdint>

namespace binomseq::reference {

/// The primes at which back ends are compared with the reference. They lie on both sides of every
/// change of term type or of arithmetic.
inline constexpr std::array<std::uint32_t, 14> test_primes = {
    2, 3, 5, 7, 13, 31, 127, 131, 251, 257, 65521, 65537, 2147483647, 4294967291};

}  // namespace binomseq::reference
