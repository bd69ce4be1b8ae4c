// The definitions, in plain loops. Everything else is checked against this, so it repeats the
// arithmetic on purpose and shares none with the kernels.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include <binomseq/batch.hpp>
#include <binomseq/combination.hpp>

namespace binomseq::reference {

using Terms = std::vector<std::uint32_t>;

Terms row_terms(ConstView view, std::size_t row);

std::uint32_t binomial(std::uint32_t p, std::uint64_t n, std::uint64_t k);

/// The sum of coefficient * C(n,k) for `count` values of n from `start` on.
Terms generate(std::uint32_t p, const Combination& sequence, const Index& start, std::size_t count);

/// Rows of any length.
Terms decompose(std::uint32_t p, Terms terms);
Terms compose(std::uint32_t p, Terms coefficients);

/// One entry of decompose or compose, for rows too long to transform here. It reads as many entries
/// as the product of (digit + 1) over the digits of `position`.
using Reader = std::function<std::uint32_t(std::uint64_t)>;
std::uint32_t coefficient(std::uint32_t p, const Reader& terms, std::uint64_t position);
std::uint32_t term(std::uint32_t p, const Reader& coefficients, std::uint64_t position);

/// Whether the terms follow the recurrence of a characteristic polynomial, lowest power first.
bool satisfies(std::uint32_t p, const Terms& terms, const Terms& polynomial, bool cyclically);

std::uint64_t linear_complexity(const Terms& coefficients);
std::uint64_t weight(const Terms& coefficients);
std::int64_t degree(std::uint32_t p, const Terms& coefficients);

/// Massey's algorithm as he wrote it.
struct Massey {
  Terms polynomial;                         ///< the characteristic one, lowest power first
  std::vector<std::uint64_t> complexities;  ///< of the first 1, 2, 3, ... terms
};
Massey massey(std::uint32_t p, const Terms& terms);

}  // namespace binomseq::reference
