// Linear feedback shift registers, their decimations, and the automaton that emits a sequence.
// docs/mathematics.md has the definitions. All functions throw InputError for bad input.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <binomseq/engine.hpp>

namespace binomseq {

/// The coefficients, lowest power first, as in Lfsr::polynomial.
using Polynomial = std::vector<std::uint32_t>;

/// Reads "x^4 + 2*x + 1", "(x-1)^6" and the like, of a degree of up to 2^20.
BINOMSEQ_API Polynomial read_polynomial(const Field& field, std::string_view text);

/// As in "x^4 + 2*x + 1".
BINOMSEQ_API std::string polynomial_text(const Polynomial& polynomial);

/// All of a degree L, ascending by their value at x = p. For p^L <= 2^24.
BINOMSEQ_API std::vector<Polynomial> primitive_polynomials(const Engine& engine, const Field& field,
                                                           unsigned degree);

/// Which terms of a register's sequence a are kept.
enum class Decimation : std::uint8_t {
  none,
  self_shrinking,  ///< of each pair the second, where the first is 1
  modified,        ///< of each group of `step` terms the last, where the others sum to 1
  generalized,     ///< a_(i+by), where a_i = 1
  shrinking,       ///< a_i, where the selector's term i is 1
};

struct LfsrOptions {
  /// Terms per row. By default p^L - 1, or what the rule keeps from so many groups; for
  /// `shrinking`, from the product of that number for both registers.
  std::optional<std::uint64_t> count = {};
  std::optional<std::vector<std::uint32_t>> state = {};  ///< the first L terms; by default 0...01
  Index start = {};  ///< the register, and a selector, are first advanced by so many terms
  Decimation decimate = Decimation::none;
  std::uint64_t step = 3;
  std::optional<Index> by = {};  ///< by default each from 0 to p^L - 2, for a row each
  Polynomial selector = {};
  std::optional<std::vector<std::uint32_t>> selector_state = {};
};

/// The terms of the registers with these monic characteristic polynomials of one degree, a row
/// each. Without a count, a rule must keep equally many terms of each.
BINOMSEQ_API Batch lfsr(const Engine& engine, const Field& field,
                        std::span<const Polynomial> polynomials, const LfsrOptions& options = {});

/// The automaton of rule 102 whose first cell emits one period: a row for each term, and as many
/// cells as the linear complexity, or one. The first row is the coefficients.
BINOMSEQ_API Batch automaton(const Engine& engine, const Field& field, ConstView sequence);

}  // namespace binomseq
