// Pieces of messages.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <binomseq/index.hpp>

namespace binomseq {

/// Foreign text made safe for a terminal: control characters and broken UTF-8 are escaped, and
/// the middle of what is longer than `most` bytes is left out.
std::string printable(std::string_view text, std::size_t most = 120);

/// The same for a token, in quotes.
std::string quote(std::string_view token);

/// In decimal, with the middle of a long number left out.
std::string abridged(const Index& index);

/// As in "1.5 GiB".
std::string size_text(double bytes);

/// As in "1 term" and "2 terms".
std::string counted(std::uint64_t count, std::string_view noun);

/// Whether each term is one decimal digit, so that text needs nothing between them.
inline bool has_digit_terms(std::uint32_t prime) { return prime < 10; }

/// Says that a length is no power of p, and which powers are nearest.
std::string no_power_text(std::uint64_t length, std::uint32_t prime);

/// With the size, where the error has it.
const char* out_of_memory_text(const std::bad_alloc& error);

/// A whole message with all escaped that a terminal would act on, but its line ends.
std::string safe_lines(std::string_view message);

}  // namespace binomseq
