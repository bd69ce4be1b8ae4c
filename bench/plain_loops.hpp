// What one would write without a library.
#pragma once

#include <cstdint>
#include <span>

namespace binomseq::bench {

/// C(n,k) mod 3 for n = 0, 1, ..., by a Lucas product per index.
void lucas_loop(std::uint64_t k, std::span<std::uint8_t> out);

/// The Moebius transform of each row of `row_words` words, packed as binomseq has them.
void moebius_loop(std::span<const std::uint64_t> in, std::size_t row_words, std::uint64_t* out);

}  // namespace binomseq::bench
