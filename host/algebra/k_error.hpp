#pragma once

#include <binomseq/field.hpp>

namespace binomseq::algebra {

/// Throws InputError for a p or a length that is past what the search takes.
void require_error_search(const Field& field, std::uint64_t length);

/// What the search of one row needs.
inline double error_search_bytes(const Field& field, std::uint64_t length) {
  return 8.0 * field.prime() * static_cast<double>(length);
}

}  // namespace binomseq::algebra
