#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <binomseq/export.hpp>
#include <binomseq/field.hpp>
#include <binomseq/index.hpp>

namespace binomseq {

/// coefficient * C(n,k)
struct Summand {
  Index k;
  std::uint32_t coefficient = 1;

  bool operator==(const Summand& other) const = default;
};

/// A sequence as a sum of binomial sequences. A bare k converts to C(n,k).
class BINOMSEQ_API Combination {
 public:
  /// The zero sequence.
  Combination() = default;

  template <std::convertible_to<Index> K>
  Combination(K k) : summands_{Summand{Index(std::move(k))}} {}

  explicit Combination(std::vector<Summand> summands) : summands_(std::move(summands)) {}

  /// Reads "C(n,1) + 2*C(n,3^5) - C(n,4)". Like summands are collected mod p and sorted by k.
  /// Throws InputError.
  Combination(const Field& field, std::string_view formula);

  const std::vector<Summand>& summands() const { return summands_; }

 private:
  std::vector<Summand> summands_;
};

}  // namespace binomseq
