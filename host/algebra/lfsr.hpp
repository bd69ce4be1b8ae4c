#pragma once

#include <string>

#include <binomseq/complexity.hpp>

namespace binomseq::algebra {

/// Throws InputError for a length that is past what the quadratic method takes.
void require_lfsr_length(const Field& field, std::uint64_t length);

/// "(x-1)^6", and "1" for complexity 0: the minimal polynomial where the period is a power of p.
std::string binomial_power_text(const Index& linear_complexity);

/// That form where it applies, and otherwise as in "x^2 + 2*x + 1".
std::string polynomial_text(const Field& field, const Lfsr& lfsr);

}  // namespace binomseq::algebra
