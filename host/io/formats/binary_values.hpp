// Converts the integers and floats of binary files to terms.
#pragma once

#include <optional>
#include <string>

#include "host/core/term_copy.hpp"
#include "host/io/formats/npy_header.hpp"
#include "host/io/table_entries.hpp"

namespace binomseq::io {

struct BadValue {
  size_t index;
  std::string why;
};

/// Whether the bytes of such numbers are terms of this type as they stand.
inline bool is_native(const Encoding& encoding, TermType type) {
  return encoding.kind == 'u' && encoding.bytes == element_bytes(type) &&
         (encoding.bytes == 1 || !encoding.big_endian);
}

/// Which values are terms: 0..p-1, any whole number, or +1 and -1.
enum class Mapping : uint8_t { exact, reduce, signs };

/// Fills one row of the field's type, and stops at the first value that is no term. Native values
/// may be converted in place.
std::optional<BadValue> convert_values(const Field& field, Mapping mapping,
                                       const Encoding& encoding, const void* values, View terms,
                                       TableEntries* entries = nullptr);

/// Whether the values are all +1 or -1, and some are -1.
bool are_signs(const Encoding& encoding, const void* values, size_t count);

// What is wrong with a whole number that is no term, and what to try.
std::string out_of_range_text(std::string_view value, uint32_t prime, bool is_minus_one);
std::string no_sign_text(std::string_view value);
std::string reduced_signs_text();

}  // namespace binomseq::io
