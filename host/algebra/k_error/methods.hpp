// The three methods that k_error.cpp chooses from. Their rows have been checked.
#pragma once

#include <binomseq/complexity.hpp>

namespace binomseq::algebra {

// columns.cpp, for periods p^L with p <= 7.

std::vector<std::uint64_t> complexities_by_columns(const Engine& engine, const Field& field,
                                                   ConstView rows, std::uint64_t errors);
std::vector<std::vector<CriticalPoint>> spectra_by_columns(const Engine& engine, const Field& field,
                                                           ConstView rows);

// blocks.cpp, for periods q^n.

/// The q of a period that the method takes, or else 0.
std::uint64_t block_prime(const Field& field, std::uint64_t length);
std::uint64_t complexity_by_blocks(const Field& field, ConstView row, std::uint64_t errors);

// patterns.cpp, for any period.

/// How many it tries for each row.
long double searched_patterns(const Field& field, std::uint64_t length, std::uint64_t errors);
std::vector<std::uint64_t> complexities_by_patterns(const Engine& engine, const Field& field,
                                                    ConstView rows, std::uint64_t errors);

}  // namespace binomseq::algebra
