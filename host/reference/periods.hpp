// Periods of any length, by their definitions.
#pragma once

#include "host/reference/definitions.hpp"

namespace binomseq::reference {

/// For m p^L terms: s_n = sum over k of C(n,k) t_k(n mod m), with t_k(j) at place k m + j.
Terms decompose_period(std::uint32_t p, const Terms& terms);
Terms compose_period(std::uint32_t p, const Terms& coefficients);

/// By Massey's algorithm on two periods.
Terms minimal_polynomial(std::uint32_t p, const Terms& period);

/// Tries every way to change so many terms.
std::uint64_t k_error_complexity(std::uint32_t p, Terms period, std::uint64_t errors);

}  // namespace binomseq::reference
