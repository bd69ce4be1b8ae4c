// A sum of many binomial sequences, at a cost per term that does not grow with their number.
//
// With B a power of p, Lucas's theorem gives
//
//     C(h B + i, k' B + j) = C(h, k') C(i, j)
//
// So block h of the sum has the coefficient c C(h,k') at j for each summand c C(n, k' B + j), and
// one transform turns these coefficients into its B terms. No more than one period is made in this
// way, and the rest are copies.
#include <algorithm>
#include <cmath>
#include <map>

#include "host/core/numbers/digits.hpp"
#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

/// However little memory there is, this many blocks are made at once, as the first and the last are
/// partly wasted.
constexpr size_t blocks_at_once = 4;

/// How a window of a sum is cut into blocks.
struct Cover {
  Cover(const Field& field, const Combination& sum, const Index& start, size_t count) {
    const uint32_t p = field.prime();
    Index highest;
    for (const Summand& summand : sum.summands()) highest = std::max(highest, summand.k);
    const Index period = period_of_binomial(highest, p);
    terms = period < count ? period.to_uint64().value_or(0) : count;

    const uint64_t wanted =
        std::min<uint64_t>(tuning::block_terms_per_summand * sum.summands().size(), terms);
    block = std::max<uint64_t>(power_at_least(p, wanted), p == 2 ? 8 : p);
    const auto [quotient, remainder] = divide(start, block);
    first_block = quotient;
    skipped = remainder;
    blocks = divide_up<uint64_t>(skipped + terms, block);
    length =
        blocks > 1 ? block : padded_span(std::max<uint64_t>(skipped + terms, p == 2 ? 8 : 1), p);
  }

  size_t terms;  ///< that are made: the window, or one period
  uint64_t block;
  Index first_block;
  uint64_t skipped;  ///< in the first block
  uint64_t blocks;
  uint64_t length;  ///< of a block, or of as much as is needed of the only one
};

/// The transform's cost per term, in units of adding one summand.
double compose_cost(uint32_t prime, uint64_t length) {
  const double digits = std::max(std::log(static_cast<double>(length)) / std::log(prime), 1.0);
  return digits * std::min(prime / 2.0, tuning::convolution_summands);
}

/// Fills a row from a period, which may begin at any bit.
void repeat(const Threads& threads, TermPointer<const void> period, size_t length, View row) {
  // A short period is first repeated in cache, so that each copy is long and begins on a byte.
  const size_t least = std::min(terms_in(row.type(), tuning::l2_buffer_bytes), row.length());
  Batch tile;
  if (length < least) {
    tile = Batch(row.type(), 1, round_up(least, 8 * length));
    const auto start = row_of(tile.view());
    copy_terms(period, start, length);
    for (; length < tile.length(); length *= 2)
      copy_terms(start, start + length, std::min(length, tile.length() - length));
    period = start;
    length = tile.length();
  }
  threads.for_ranges(row.length(), terms_in(row.type(), tuning::tile_bytes),
                     [&](size_t first, size_t count) {
                       for (size_t at = first, part = 0; at < first + count; at += part) {
                         part = std::min(length - at % length, first + count - at);
                         copy_terms(period + at % length, row_of(row) + at, part);
                       }
                     });
  zero_terms(row_of(row) + row.length(), terms_in(row.type(), row.row_bytes()) - row.length());
}

}  // namespace

bool CpuBackend::is_long_sum(const Field& field, const Combination& sum, const Index& start,
                             size_t count) const {
  const size_t summands = sum.summands().size();
  if (summands < tuning::fewest_composed_summands) return false;
  const Cover cover(field, sum, start, count);
  const double composed = static_cast<double>(cover.blocks) * static_cast<double>(cover.length);
  const double one_by_one =
      static_cast<double>(summands) * static_cast<double>(count + tuning::summand_set_up_terms);
  const double bytes = static_cast<double>(bytes_of(field.term_type(), cover.length) *
                                           std::min<uint64_t>(cover.blocks, blocks_at_once + 2)) +
                       stage_memory(field.prime(), cover.length);
  return cover.length <= tuning::longest_column && bytes <= static_cast<double>(task_bytes_) &&
         composed * compose_cost(field.prime(), cover.length) < one_by_one;
}

void CpuBackend::generate_long_sum(const Field& field, const Combination& sum, const Index& start,
                                   View row) {
  const Cover cover(field, sum, start, row.length());
  const TermType type = row.type() == TermType::bit ? row.type() : field.term_type();
  const size_t most_terms =
      std::max<size_t>(terms_in(type, std::min<uint64_t>(tuning::streaming_bytes, task_bytes_)),
                       blocks_at_once * cover.length);
  if (cover.terms > most_terms) {
    // To bound the memory, the row is generated in parts.
    threads_.for_ranges(row.length(), round_up<size_t>(most_terms / 2, 8),
                        [&](size_t first, size_t count) {
                          const Generation part{field,
                                                {&sum, 1},
                                                start + first,
                                                GenerateMethod::automatic,
                                                columns_of(row, first, count)};
                          generate(part);
                        });
    return;
  }
  const Batch blocks = compose_blocks(field, sum, cover.first_block, cover.block,
                                      {type, cover.blocks, cover.length});
  repeat(threads_, row_of(blocks.view()) + cover.skipped, cover.terms, row);
}

Batch CpuBackend::compose_blocks(const Field& field, const Combination& sum,
                                 const Index& first_block, uint64_t block, Batch blocks) {
  std::map<Index, std::vector<std::pair<uint64_t, uint32_t>>> by_high_part;
  for (const auto& [k, coefficient] : sum.summands()) {
    const auto [high, low] = divide(k, block);
    if (low < blocks.length()) by_high_part[high].emplace_back(low, coefficient);
  }

  const Modulus modulus(field.prime());
  const View coefficients = blocks;
  Batch factors(field.term_type(), 1, blocks.rows());
  for (const auto& [high, summands] : by_high_part) {
    const Combination sequence(high);
    generate_windows({field, {&sequence, 1}, first_block, GenerateMethod::automatic, factors});
    for (size_t h = 0; h < blocks.rows(); ++h) {
      const uint32_t factor = factors(0, h);
      if (factor == 0) continue;
      for (const auto& [low, coefficient] : summands)
        coefficients.set(h, low,
                         modulus.add(coefficients(h, low), modulus.multiply(coefficient, factor)));
    }
  }
  transform({{field.prime(), Direction::compose, blocks.type()},
             false,
             {blocks.rows(), blocks.length()},
             coefficients.data(),
             coefficients.data()});
  return blocks;
}

}  // namespace binomseq::cpu
