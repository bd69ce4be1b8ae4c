// C(n,k) mod any M. Its prime powers are taken one by one, and joined by the Chinese remainder
// theorem.
#pragma once

#include <binomseq/engine.hpp>

#include "host/algebra/moduli/prime_power.hpp"
#include "host/reference/moduli.hpp"

namespace binomseq::algebra {

/// Throws InputError for `cuda`.
void require_modulus_backend(Backend backend);

/// It keeps its tables, and is safe for any number of threads.
class BinomialsMod {
 public:
  /// Throws InputError for a modulus that is past the limits, and for the back end `cuda`.
  BinomialsMod(const Engine& engine, const Index& modulus);

  uint32_t modulus() const { return modulus_.prime(); }
  const Field& least_field() const { return parts_.front().field; }

  /// The least period of C(n,k) in n.
  Index period(const Index& k) const;

  void binomial(std::span<const uint64_t> n, std::span<const uint64_t> k,
                std::span<uint32_t> out) const;

  /// Fills one row with C(n,k), from n = start on.
  void generate(const Index& k, const Index& start, View row) const;

 private:
  struct Part {
    Field field;
    uint32_t power;
    uint32_t weight;                   ///< 1 mod this power, and 0 mod the others
    std::optional<PrimePower> tables;  ///< unless the power is the prime
  };

  /// Has fill(part, residues) give each part's residues in turn.
  void join(std::span<uint32_t> out,
            const std::function<void(const Part&, std::span<uint32_t>)>& fill) const;

  Engine engine_;
  Modulus modulus_;
  std::vector<Part> parts_;
  std::optional<reference::BinomialsMod> reference_;  // if that back end is named
};

}  // namespace binomseq::algebra
