#include "host/cuda/tables/factor_matrix.hpp"

#include <algorithm>

#include "kernels/common/digit_sum.hpp"

namespace binomseq::gpu {
namespace {

/// What each term adds to each result, by Pascal's rule.
class Entries {
 public:
  Entries(const Stages& stages, const Factor& factor)
      : modulus_(stages.prime), factor_(factor), triangle_(row_start(factor.radix), 1) {
    const bool composes = stages.direction == Direction::compose;
    for (uint32_t k = 1; k < factor.radix; ++k) {
      const uint32_t* previous = &triangle_[row_start(k - 1)];
      for (uint32_t n = 0; n < k; ++n) {
        const uint32_t left = n == 0 ? 0 : previous[n - 1];
        triangle_[row_start(k) + n] =
            composes ? modulus_.add(left, previous[n]) : modulus_.subtract(left, previous[n]);
      }
    }
  }

  /// For one limb of term n.
  uint32_t at(uint32_t n, uint32_t limb, uint32_t k) const {
    if (n > k || k >= factor_.width() || place_of(n).line != place_of(k).line) return 0;
    const uint32_t entry = triangle_[row_start(place_of(k).term) + place_of(n).term];
    return limb == 0 ? entry : modulus_.reduce(uint64_t{entry} << 8 * limb);
  }

 private:
  /// Among the lines that are joined.
  struct Place {
    uint32_t line;
    uint32_t term;
  };

  Place place_of(uint32_t n) const {
    const auto [radix, joined, step] = factor_;
    return step == 0 ? Place{n / radix, n % radix} : Place{n % joined, n / joined};
  }

  static size_t row_start(size_t k) { return k * (k + 1) / 2; }

  Modulus modulus_;
  Factor factor_;
  std::vector<uint32_t> triangle_;
};

/// Which bytes of a line, and of its results, stand where in a lane's part of a square. This
/// follows from the layouts of kernels/cuda/device/mma.cuh, and from how lines.cuh loads and
/// stores.
class SquareOrder {
 public:
  SquareOrder(TermType type, bool is_along) : is_wide_(type != TermType::u8), is_along_(is_along) {}

  /// For byte `b` of word `w` of a packet of lane 4 g + t.
  uint32_t term_byte(uint32_t t, uint32_t w, uint32_t b) const {
    if (is_along_) return w % 2 * 16 + 4 * t + b;
    return w / 2 * 16 + (is_wide_ ? 4 * t + b : b / 2 * 8 + 2 * t + b % 2);
  }

  /// For word `w` of packet `half` of that lane.
  uint32_t result_byte(uint32_t g, uint32_t half, uint32_t w) const {
    if (is_along_) return 16 * half + g / 2 * 4 + w / 2 * 2 + g % 2;
    return 16 * half + (is_wide_ ? 2 * g + w % 2 : w % 2 * 8 + g);
  }

 private:
  bool is_wide_;
  bool is_along_;
};

std::vector<uint32_t> make_matrix(const Stages& stages, const Factor& factor) {
  const Entries entries(stages, factor);
  const SquareOrder order(stages.type, factor.step == 0);
  const uint32_t limbs = element_bytes(stages.type);
  const uint32_t squares = divide_up(factor.width() * limbs, square_side);
  std::vector<uint32_t> words;
  words.reserve(size_t{squares_before(squares)} * square_words);
  for (uint32_t column = 0; column < squares; ++column) {
    for (uint32_t i = 0; i < (column + 1) * square_words; ++i) {
      const uint32_t row = i / square_words;
      const uint32_t lane = i / 4 % 32;
      const uint32_t k = column * square_side + order.result_byte(lane / 4, i / 128 % 2, i % 4);
      uint32_t word = 0;
      for (uint32_t b = 0; b < 4; ++b) {
        const uint32_t n = row * square_side + order.term_byte(lane % 4, i % 4, b);
        word |= (entries.at(n / limbs, n % limbs, k / limbs) >> k % limbs * 8 & 0xFF) << 8 * b;
      }
      words.push_back(word);
    }
  }
  return words;
}

DigitSums make_digit_sums(uint32_t p, uint32_t run_terms, uint32_t runs, StreamMemory& kept) {
  const Divisor prime(p);
  std::vector<uint32_t> starts;
  std::vector<uint32_t> sorted;
  for (uint32_t sum = 0; sorted.size() < runs; ++sum) {
    starts.push_back(sorted.size());
    for (uint32_t run = 0; run < runs; ++run) {
      if (digit_sum(prime, run) == sum) sorted.push_back(run);
    }
  }
  const auto count = static_cast<uint32_t>(starts.size());
  starts.push_back(runs);
  DigitSums sums{count, kept.upload(std::move(starts)), kept.upload(std::move(sorted))};
  if (run_terms <= p) return sums;
  std::vector<uint32_t> masks(divide_up(run_terms, 32U) * DigitSums::cell_masks);
  for (uint32_t n = 0; n < run_terms; ++n) {
    for (uint32_t bit = 0; bit < DigitSums::cell_masks; ++bit)
      masks[n / 32 * DigitSums::cell_masks + bit] |= (digit_sum(prime, n) >> bit & 1) << n % 32;
  }
  sums.masks = kept.upload(std::move(masks));
  return sums;
}

}  // namespace

FactorTables factor_tables(const PassJob& job, const FactorPlan& plan, bool for_degree,
                           StreamMemory& memory) {
  const Stages& stages = job.stages;
  FactorTables tables;
  for (uint32_t i = 0; i < plan.count; ++i) {
    const Factor& factor = plan.factors[i];
    tables.matrices[i] =
        memory.table(key_of(TableKey::Kind::factor_matrix, stages,
                            {factor.radix, factor.joined, std::min(factor.step, 1U)}),
                     [&](StreamMemory& kept) { return kept.upload(make_matrix(stages, factor)); });
  }
  if (!for_degree) return tables;
  const uint32_t run_terms = terms_in(stages.type, plan.run);
  const uint32_t runs = job.pass.span / run_terms;
  tables.digit_sums = memory.table(
      {TableKey::Kind::digit_sums, {stages.prime, run_terms, runs}},
      [&](StreamMemory& kept) { return make_digit_sums(stages.prime, run_terms, runs, kept); });
  return tables;
}

}  // namespace binomseq::gpu
