// Shift registers and their decimations, by their definitions.
#pragma once

#include <binomseq/registers.hpp>

#include "host/reference/definitions.hpp"

namespace binomseq::reference {

/// A register's terms from `start` on. If that is negative, x does not divide the polynomial.
Terms register_terms(std::uint32_t p, const Polynomial& polynomial,
                     const std::optional<Terms>& state, const Index& start, std::size_t count);

/// What the options' rule keeps of so many groups. For `generalized` they name a D.
Terms lfsr(std::uint32_t p, const Polynomial& polynomial, const LfsrOptions& options,
           std::size_t groups);

}  // namespace binomseq::reference
