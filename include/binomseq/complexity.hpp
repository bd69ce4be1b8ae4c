// Measures beyond the linear complexity of a p^L-periodic sequence. Each gives a result per row,
// runs on the engine's threads, and throws InputError for bad input or past its limit.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <binomseq/engine.hpp>

namespace binomseq {

/// The lowest linear complexity that changing at most `errors` terms of the period reaches.
/// Rows have up to 2^26 terms: a power of p, or with `any_period` any number. docs/cli.md says
/// where that takes a search, and what its limit is.
BINOMSEQ_API std::vector<std::uint64_t> k_error_complexity(const Engine& engine, const Field& field,
                                                           ConstView sequences,
                                                           std::uint64_t errors);
BINOMSEQ_API std::vector<std::uint64_t> k_error_complexity(const Engine& engine, const Field& field,
                                                           ConstView sequences,
                                                           std::uint64_t errors, bool any_period);

struct CriticalPoint {
  std::uint64_t errors;
  std::uint64_t linear_complexity;

  bool operator==(const CriticalPoint& other) const = default;
};

/// That complexity at no errors, and at each number of errors at which it drops. For p <= 7.
BINOMSEQ_API std::vector<std::vector<CriticalPoint>> error_spectrum(const Engine& engine,
                                                                    const Field& field,
                                                                    ConstView sequences);

/// How a row of any length is read.
enum class Reading : std::uint8_t {
  periodic,  ///< as one period: 1000 has complexity 4
  finite,    ///< as a string, as NIST SP 800-22 does: 1000 has complexity 1
};

/// A shortest linear feedback shift register.
struct Lfsr {
  /// The monic characteristic polynomial, lowest power first. Where a string is shorter than twice
  /// its complexity several fit, and this is Massey's.
  std::vector<std::uint32_t> polynomial;
  /// The least period, or 0 for a finite string.
  std::uint64_t period;

  std::uint64_t linear_complexity() const { return polynomial.size() - 1; }
};

/// By Berlekamp and Massey's method, in less than quadratic time: for up to 2^28 terms if p = 2,
/// and else 2^24.
BINOMSEQ_API std::vector<Lfsr> shortest_lfsr(const Engine& engine, const Field& field,
                                             ConstView sequences, Reading reading);

/// With so many terms, the complexity rose to this.
struct ProfilePoint {
  std::uint64_t terms;
  std::uint64_t linear_complexity;

  bool operator==(const ProfilePoint& other) const = default;
};

/// For each finite string, where its complexity rises.
BINOMSEQ_API std::vector<std::vector<ProfilePoint>> complexity_profile(const Engine& engine,
                                                                       const Field& field,
                                                                       ConstView strings);

struct NistResult {
  std::uint64_t blocks;
  double chi_square;
  double p_value;
  std::string caveat;  ///< empty if the blocks are as many and as long as the test asks
};

/// The linear complexity test of NIST SP 800-22, with rows of bits as its blocks.
BINOMSEQ_API NistResult nist_test(const Engine& engine, ConstView blocks);

struct Factor {
  std::vector<std::uint32_t> polynomial;  ///< monic and square-free, lowest power first
  std::uint64_t exponent;

  bool operator==(const Factor& other) const = default;
};

/// The minimal polynomial of each period of any length, as coprime factors by ascending exponent.
BINOMSEQ_API std::vector<std::vector<Factor>> factored_polynomial(const Engine& engine,
                                                                  const Field& field,
                                                                  ConstView sequences);

}  // namespace binomseq
