#pragma once

#include <binomseq/algebra.hpp>

namespace binomseq::algebra {

// Results can be far longer than what they are made from. These write any part of one: the terms
// from `first` on of the rows of `out`. The caller has checked the operands.

void write_expansion(const Field& field, ConstView rows, std::uint64_t factor, Domain domain,
                     std::uint64_t first, View out);
void write_kronecker(const Field& field, ConstView a, ConstView b, std::uint64_t first, View out);

/// p^times, or InputError if rows of `length` cannot grow so much.
std::uint64_t expansion_factor(const Field& field, std::size_t length, std::uint64_t times);

}  // namespace binomseq::algebra
