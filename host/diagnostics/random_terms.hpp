#pragma once

#include <binomseq/batch.hpp>
#include <binomseq/field.hpp>

namespace binomseq::diagnostics {

/// Fills rows without gaps with terms that look random, and are the same for the same seed.
void fill_randomly(const Field& field, View rows, std::uint64_t seed);

}  // namespace binomseq::diagnostics
