// The shortest register of a row, by the quickest method for its length.
#pragma once

#include "host/algebra/registers/massey.hpp"

namespace binomseq::algebra {

/// Gives what berlekamp_massey gives, and the factors if they are asked for.
MasseyResults find_registers(const Engine& engine, const Field& field, ConstView rows,
                             const MasseyOptions& options);

/// Throws InputError for a length that is past the limit. Returns the memory that one row takes.
double register_bytes(const Field& field, std::uint64_t length, const MasseyOptions& options);

Polynomial product_of(const Field& field, const std::vector<Factor>& factors);

/// As in "(x^2 + x + 1) * (x + 1)^3", and "1" for none.
std::string factors_text(const std::vector<Factor>& factors);

}  // namespace binomseq::algebra
