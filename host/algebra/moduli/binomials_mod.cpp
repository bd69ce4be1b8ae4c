#include "host/algebra/moduli/binomials_mod.hpp"

#include <fmt/format.h>

#include <binomseq/algebra.hpp>

#include "host/core/messages/hints.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/core/numbers/index_gmp.hpp"
#include "host/core/numbers/primitive_root.hpp"
#include "host/core/term_copy.hpp"
#include "host/engine/access.hpp"

namespace binomseq {
namespace algebra {
namespace {

/// A task's residues stay in L2.
constexpr size_t task_values = 16 << 10;

uint32_t checked_modulus(const Index& modulus) {
  if (modulus >= 2 && modulus <= UINT32_MAX) return modulus.to_uint64().value_or(0);
  throw InputError(
      fmt::format("the modulus must be from 2 to 2^32 - 1, and {} is not", abridged(modulus)));
}

}  // namespace

void require_modulus_backend(Backend backend) {
  if (backend == Backend::cuda)
    throw HintedError("a GPU has no kernel for `--modulus`\n`--backend auto` takes the CPU");
}

BinomialsMod::BinomialsMod(const Engine& engine, const Index& modulus)
    : engine_(engine), modulus_(checked_modulus(modulus)) {
  const uint32_t m = modulus_.prime();
  const Backend backend = options_of(engine).backend;
  require_modulus_backend(backend);
  for (const uint64_t p : prime_factors(m)) {
    const auto q = static_cast<uint32_t>(power_dividing(p, m, m));
    if (q != p && q > PrimePower::largest)
      throw InputError(
          fmt::format("the modulus has the prime power {}, and the limit for one is 2^24", q));
    // Euler's theorem inverts the other powers' product mod q.
    const uint32_t weight = m / q * Modulus(q).power(m / q % q, q / p * (p - 1) - 1);
    parts_.push_back({Field(p), q, weight, std::nullopt});
    if (q != p && backend != Backend::reference)
      parts_.back().tables.emplace(p, digits_of(q - 1, p).size());
  }
  if (backend == Backend::reference) reference_.emplace(m);
}

Index BinomialsMod::period(const Index& k) const {
  mpz_class period = 1;
  for (const Part& part : parts_)
    period *= to_big(period_of_binomial(k, part.field.prime())) * (part.power / part.field.prime());
  return k == 0 ? Index(1) : to_index(period);
}

void BinomialsMod::join(std::span<uint32_t> out,
                        const std::function<void(const Part&, std::span<uint32_t>)>& fill) const {
  std::vector<uint32_t> residues(out.size());
  std::ranges::fill(out, 0);
  for (const Part& part : parts_) {
    fill(part, residues);
    for (size_t i = 0; i < out.size(); ++i)
      out[i] = modulus_.reduce(out[i] + uint64_t{residues[i]} * part.weight);
  }
}

void BinomialsMod::binomial(std::span<const uint64_t> n, std::span<const uint64_t> k,
                            std::span<uint32_t> out) const {
  require_pairs(n, k, out);
  threads_of(engine_).for_ranges(out.size(), task_values, [&](size_t first, size_t count) {
    const auto tops = n.subspan(first, count);
    const auto bottoms = k.subspan(first, count);
    if (reference_) {
      for (size_t i = 0; i < count; ++i) out[first + i] = reference_->value(tops[i], bottoms[i]);
      return;
    }
    join(out.subspan(first, count), [&](const Part& part, std::span<uint32_t> residues) {
      if (!part.tables) return engine_.binomial(part.field, tops, bottoms, residues);
      for (size_t i = 0; i < count; ++i) residues[i] = part.tables->binomial(tops[i], bottoms[i]);
    });
  });
}

void BinomialsMod::generate(const Index& k, const Index& start, View row) const {
  require_k(k);
  threads_of(engine_).for_ranges(row.length(), task_values, [&](size_t first, size_t count) {
    std::vector<uint32_t> terms(count);
    if (reference_) {
      for (size_t i = 0; i < count; ++i) terms[i] = reference_->value(start + (first + i), k);
    } else {
      join(terms, [&, n = start + first](const Part& part, std::span<uint32_t> residues) {
        part.tables ? part.tables->generate(k, n, residues)
                    : engine_.generate(part.field, k, residues, {.start = n});
      });
    }
    copy_rows(terms, columns_of(row, first, count));
  });
}

}  // namespace algebra

uint32_t binomial_mod(const Engine& engine, uint64_t modulus, const Index& n, const Index& k) {
  return generate_mod(engine, modulus, k, {.count = 1, .start = n})[0];
}

std::vector<uint32_t> binomial_mod(const Engine& engine, uint64_t modulus,
                                   std::span<const uint64_t> n, std::span<const uint64_t> k) {
  std::vector<uint32_t> values(n.size());
  algebra::BinomialsMod(engine, modulus).binomial(n, k, values);
  return values;
}

std::vector<uint32_t> generate_mod(const Engine& engine, uint64_t modulus, const Index& k,
                                   const GenerateOptions& options) {
  require_k(k);
  const algebra::BinomialsMod binomials(engine, modulus);
  const Index count = options.count ? Index(*options.count) : binomials.period(k);
  if (count > longest_whole_period)
    throw InputError(fmt::format("{} terms are too many: give a lower count", abridged(count)));
  std::vector<uint32_t> terms(count.to_uint64().value_or(0));
  binomials.generate(k, options.start, terms);
  return terms;
}

}  // namespace binomseq
