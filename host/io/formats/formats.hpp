#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include <binomseq/field.hpp>

#include "host/core/names.hpp"

namespace binomseq::io {

enum class Format : std::uint8_t { text, csv, npy, raw, bits, hex, bfile, expr, png };

std::string_view name_of(Format format);
std::vector<Named<Format>> input_formats();
std::vector<Named<Format>> output_formats();

/// Whether each term has a place in the file that is known beforehand.
inline bool is_array(Format format) {
  return format == Format::npy || format == Format::raw || format == Format::bits;
}

/// The type in which a format holds the terms of a field.
inline TermType stored_type(Format format, const Field& field) {
  return format == Format::bits ? TermType::bit : field.term_type();
}

enum class BitOrder : std::uint8_t { msb, lsb };

inline constexpr auto bit_order_names =
    std::to_array<Named<BitOrder>>({{"msb", BitOrder::msb}, {"lsb", BitOrder::lsb}});

/// In lower case, with its dot.
std::string extension_of(std::string_view path);

/// The format that a file's name stands for: text if it is unknown, and none for `.bin`.
std::optional<Format> format_of_path(std::string_view path);

/// Throws InputError if the format cannot hold terms of this field, or rows of this kind.
void require_fit(Format format, const Field& field, bool coefficients);

/// Between the two orders of packed terms.
void reverse_bits(std::uint8_t* bytes, std::size_t count);

}  // namespace binomseq::io
