#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include <binomseq/field.hpp>

namespace binomseq::io {

enum class Format : std::uint8_t { text, csv, npy, raw, bits, hex, bfile, expr, png };

inline constexpr std::array<std::string_view, 9> format_names = {
    "text", "csv", "npy", "raw", "bits", "hex", "bfile", "expr", "png"};

inline std::string_view name_of(Format format) {
  return format_names.at(static_cast<std::size_t>(format));
}

/// Whether each term has a place in the file that is known beforehand.
inline bool is_array(Format format) {
  return format == Format::npy || format == Format::raw || format == Format::bits;
}

/// The type in which a format holds the terms of a field.
inline TermType stored_type(Format format, const Field& field) {
  return format == Format::bits ? TermType::bit : field.term_type();
}

enum class BitOrder : std::uint8_t { msb, lsb };

/// In lower case, with its dot.
std::string extension_of(std::string_view path);

/// The format that a file's name stands for: text if it is unknown, and none for `.bin`.
std::optional<Format> format_of_path(std::string_view path);

/// Throws InputError if the format cannot hold terms of this field, or rows of this kind.
void require_fit(Format format, const Field& field, bool coefficients);

/// Between the two orders of packed terms.
void reverse_bits(std::uint8_t* bytes, std::size_t count);

}  // namespace binomseq::io
