// The k-error linear complexity: the least that changing up to k terms of a period can reach.
#pragma once

#include <optional>

#include <binomseq/field.hpp>

namespace binomseq::algebra {

/// Throws InputError for a request that is past the limit of its method. Returns the memory that
/// one row takes. Without a number of errors, the request is for the spectrum.
double k_error_bytes(const Field& field, std::uint64_t length, std::optional<std::uint64_t> errors);

/// The ways to change up to so many terms.
long double error_patterns(const Field& field, std::uint64_t length, std::uint64_t errors);

}  // namespace binomseq::algebra
