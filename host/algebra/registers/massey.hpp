// The shortest linear feedback shift registers of rows of any length, for any p.
#pragma once

#include <string>

#include <binomseq/complexity.hpp>
#include <binomseq/registers.hpp>

namespace binomseq::algebra {

struct MasseyOptions {
  Reading reading;
  bool polynomials = false;
  bool profiles = false;
  bool factors = false;  ///< only find_registers gives these
};

/// Per row. What was not asked for is empty, and so are the periods of finite strings.
struct MasseyResults {
  MasseyResults() = default;
  /// Those of zero rows.
  MasseyResults(std::size_t rows, const MasseyOptions& options);

  std::vector<std::uint64_t> complexities;
  std::vector<std::uint64_t> periods;
  std::vector<std::vector<std::uint32_t>> polynomials;
  std::vector<std::vector<ProfilePoint>> profiles;
  std::vector<std::vector<Factor>> factors;
};

/// Throws InputError for bad rows.
MasseyResults berlekamp_massey(const Engine& engine, const Field& field, ConstView rows,
                               const MasseyOptions& options);

/// From the complexity of each start of a string.
std::vector<ProfilePoint> rises_in(const std::vector<std::uint64_t>& complexities);

/// The least period of one row that is a period.
std::uint64_t least_period(ConstView row);

/// Throws InputError for a length that is past the limit.
void require_lfsr_length(const Field& field, std::uint64_t length);

/// The memory that one row takes, at most.
double massey_bytes(const Field& field, std::uint64_t length, Reading reading);

/// "(x-1)^6", and "1" for complexity 0: the minimal polynomial where the period is a power of p.
std::string binomial_power_text(const Index& linear_complexity);

/// That form where it applies, and otherwise as in "x^2 + 2*x + 1".
std::string register_text(const Field& field, const Lfsr& lfsr);

}  // namespace binomseq::algebra
