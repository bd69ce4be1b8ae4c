// What one would write without a library.
#pragma once

#include <cstdint>
#include <span>

namespace binomseq::bench {

/// The Moebius transform of each row of `row_words` words, packed as binomseq has them.
void moebius_loop(std::span<const std::uint64_t> in, std::size_t row_words, std::uint64_t* out);

// Rows of 243 terms mod 3. The compiler knows both numbers, and so unrolls and vectorises.
inline constexpr std::size_t ternary_length = 243;

/// The transform, a stage for each digit.
void ternary_stages(std::span<const std::uint8_t> in, std::uint8_t* out);

/// The linear complexity of each row, by the method of Games and Chan.
void ternary_games_chan(std::span<const std::uint8_t> in, std::uint64_t* out);

/// The same for p = 2, and packed rows of 1024 terms.
void binary_games_chan(std::span<const std::uint64_t> in, std::uint64_t* out);

/// C(n,k) mod 10^6 by Granville's method, with a table of factorials for each prime power.
void granville_loop(std::span<const std::uint64_t> n, std::span<const std::uint64_t> k,
                    std::uint32_t* out);

}  // namespace binomseq::bench
