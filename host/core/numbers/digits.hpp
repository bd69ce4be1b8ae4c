// Big indices in base p. A negative one has endless digits p - 1 at the top.
#pragma once

#include <cstdint>
#include <vector>

#include <binomseq/index.hpp>

namespace binomseq {

struct IndexDivision {
  Index quotient;  ///< rounded down
  std::uint64_t remainder;
};

IndexDivision divide(const Index& index, std::uint64_t divisor);

/// The lowest `count` digits, lowest first.
std::vector<std::uint32_t> low_digits(const Index& index, std::uint32_t prime, std::size_t count);

/// All digits of an index that is not negative, lowest first; none for zero.
std::vector<std::uint32_t> digits_of(const Index& index, std::uint32_t prime);

/// Without 0x.
std::string hexadecimal(const Index& index);

/// The period of C(n,k): the smallest power of p above k.
Index period_of_binomial(const Index& k, std::uint32_t prime);

/// A longer period is never written out unasked.
inline constexpr std::uint64_t longest_whole_period = std::uint64_t{1} << 56;

}  // namespace binomseq
