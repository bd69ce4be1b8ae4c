#pragma once

#include <cstdint>

#include <binomseq/export.hpp>
#include <binomseq/term_type.hpp>

namespace binomseq {

/// The field F_p.
class BINOMSEQ_API Field {
 public:
  /// Throws InputError unless `prime` is a prime below 2^32.
  explicit Field(std::uint64_t prime);

  std::uint32_t prime() const { return prime_; }

  /// The smallest of u8, u16 and u32 that holds p - 1.
  TermType term_type() const {
    if (prime_ <= UINT8_MAX) return TermType::u8;
    return prime_ <= UINT16_MAX ? TermType::u16 : TermType::u32;
  }

  /// The period of a p^L-periodic sequence of this linear complexity: the smallest power of p
  /// that is no less. Throws InputError if that is past 2^64.
  std::uint64_t period(std::uint64_t linear_complexity) const;

 private:
  std::uint32_t prime_;
};

}  // namespace binomseq
