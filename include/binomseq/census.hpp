// A census makes the members of a family of sequences where it measures them, and counts them by
// one measure: see Engine::census. docs/census.md defines the families.
#pragma once

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include <binomseq/registers.hpp>

namespace binomseq {

/// Member i is the base-p digits of i, the highest first. There may be up to 2^64.
struct EveryRow {
  std::uint64_t length;
};

/// Member i depends on p, the length, the seed and i alone, in every release.
struct RandomRows {
  std::uint64_t count;
  std::uint64_t length;
  std::uint64_t seed = 0;
};

/// Member i is row i of `lfsr`.
struct Registers {
  std::vector<Polynomial> polynomials;
  LfsrOptions options = {};
};

struct Family : std::variant<EveryRow, RandomRows, Registers> {
  using variant::variant;
};

/// The members from `first` to `last`, both included.
struct CensusPart {
  std::uint64_t first;
  std::uint64_t last;
};

/// At most one measure may be named. Without one, it is the linear complexity.
struct CensusOptions {
  bool degree = false;
  bool weight = false;
  std::optional<std::uint64_t> errors = {};  ///< the k-error linear complexity
  bool finite = false;                       ///< see Reading
  bool any_period = false;
  std::optional<CensusPart> part = {};
};

struct CensusLine {
  std::int64_t value;
  std::uint64_t count;
  std::uint64_t first;  ///< the least number of a member with this value

  bool operator==(const CensusLine& other) const = default;
};

}  // namespace binomseq
