// Operations on batches of periods, or on their binomial representations.
//
// Rows of terms may have any length, and rows of coefficients a power of p. Each result has the
// type of the (first) input. All throw InputError for a term out of range, and for a result that no
// memory could hold.
#pragma once

#include <cstdint>

#include <binomseq/engine.hpp>

namespace binomseq {

/// What the rows that go in and come out hold.
enum class Domain : std::uint8_t { terms, coefficients };

/// s'_n = s_(n+by), cyclically. `by` may be negative.
BINOMSEQ_API Batch shift(const Engine& engine, const Field& field, ConstView rows, const Index& by,
                         Domain domain = Domain::terms);

/// s_(n+1) - s_n, cyclically, `order` times.
BINOMSEQ_API Batch difference(const Engine& engine, const Field& field, ConstView rows,
                              const Index& order = 1, Domain domain = Domain::terms);

/// Each term is repeated p^times times.
BINOMSEQ_API Batch expand(const Engine& engine, const Field& field, ConstView rows,
                          unsigned times = 1, Domain domain = Domain::terms);

/// Term by term, over the least common multiple of the lengths. Products go row by row, or pair a
/// single row with each row of the other batch.
BINOMSEQ_API Batch hadamard(const Engine& engine, const Field& field, ConstView a, ConstView b,
                            Domain domain = Domain::terms);

/// a_0 b, a_1 b, ... Where the lengths are powers of p, it is the same on coefficients.
BINOMSEQ_API Batch kronecker(const Engine& engine, const Field& field, ConstView a, ConstView b);

struct MatrixOptions {
  bool inverse = false;
  std::optional<Index> shift = {};  ///< instead, the matrix E^shift for which c' = c E^shift
};

/// H_L, of p^L rows, whose row k is the start of C(n,k). For p^L <= 2^24.
BINOMSEQ_API Batch binomial_matrix(const Engine& engine, const Field& field, unsigned digits,
                                   const MatrixOptions& options = {});

// C(n,k) mod any M from 2 to 2^32 - 1 whose prime powers above the first are at most 2^24. These
// run on the CPU. Each call builds a table for each such power, so give it all values at once.

BINOMSEQ_API std::uint32_t binomial_mod(const Engine& engine, std::uint64_t modulus, const Index& n,
                                        const Index& k);
BINOMSEQ_API std::vector<std::uint32_t> binomial_mod(const Engine& engine, std::uint64_t modulus,
                                                     std::span<const std::uint64_t> n,
                                                     std::span<const std::uint64_t> k);

/// One sequence: by default one least period. There is only one method.
BINOMSEQ_API std::vector<std::uint32_t> generate_mod(const Engine& engine, std::uint64_t modulus,
                                                     const Index& k,
                                                     const GenerateOptions& options = {});

}  // namespace binomseq
