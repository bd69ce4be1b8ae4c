#include "host/cuda/factor_matrix.hpp"

#include <algorithm>

#include "kernels/common/modulus.hpp"
#include "kernels/cuda/transform/factor_plan.hpp"

namespace binomseq::gpu {
namespace {

/// What each term adds to each result, by Pascal's rule.
class Entries {
 public:
  Entries(const Stages& stages, const FactorShape& shape)
      : modulus_(stages.prime), shape_(shape), triangle_(row_start(shape.radix), 1) {
    const bool composes = stages.direction == Direction::compose;
    for (uint32_t k = 1; k < shape.radix; ++k) {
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
    if (n > k || k >= shape_.width()) return 0;
    if (shape_.width() != shape_.radix) {
      const uint32_t block = shape_.radix * shape_.below;
      if (n / block != k / block || n % shape_.below != k % shape_.below) return 0;
      n = n % block / shape_.below;
      k = k % block / shape_.below;
    }
    const uint32_t entry = triangle_[row_start(k) + n];
    return limb == 0 ? entry : modulus_.reduce(uint64_t{entry} << 8 * limb);
  }

 private:
  static size_t row_start(size_t k) { return k * (k + 1) / 2; }

  Modulus modulus_;
  FactorShape shape_;
  std::vector<uint32_t> triangle_;
};

void append_square(const Entries& entries, uint32_t limbs, uint32_t row, uint32_t column,
                   std::vector<uint32_t>& words) {
  const uint32_t terms = square_side / limbs;
  for (uint32_t i = 0; i < square_words; ++i) {
    // This word is b0 or b1 of lane 4 g + t in one of four products, and column g of a product is
    // sum g % 2 of lane g / 2.
    const uint32_t product = i / 128 * 2 + i / 2 % 2;
    const uint32_t g = i / 16 % 8;
    const uint32_t t = i / 4 % 4;
    const uint32_t sum = 2 * product + g % 2;
    const uint32_t k = column * terms + result_of_sum(limbs, g / 2, sum);
    uint32_t word = 0;
    for (uint32_t j = 0; j < 4; ++j) {
      const uint32_t n = row * terms + term_of_byte(limbs, t, i % 2 * 4 + j);
      word |= (entries.at(n, j % limbs, k) >> sum % limbs * 8 & 0xFF) << 8 * j;
    }
    words.push_back(word);
  }
}

std::vector<uint32_t> make_matrix(const Stages& stages, const FactorShape& shape) {
  const Entries entries(stages, shape);
  const uint32_t limbs = element_bytes(stages.type);
  const uint32_t squares = divide_up(shape.width() * limbs, square_side);
  std::vector<uint32_t> words;
  words.reserve(size_t{squares_before(squares)} * square_words);
  for (uint32_t first = 0; first < squares; first += band_squares) {
    const uint32_t end = std::min(first + band_squares, squares);
    for (uint32_t row = 0; row < end; ++row) {
      for (uint32_t column = std::max(first, row); column < end; ++column)
        append_square(entries, limbs, row, column, words);
    }
  }
  return words;
}

}  // namespace

const uint32_t* factor_matrix(const Stages& stages, const FactorShape& shape,
                              StreamMemory& memory) {
  return memory.table(
      key_of(TableKey::Kind::factor_matrix, stages, {shape.above, shape.radix, shape.below}),
      [&](StreamMemory& kept) { return kept.upload(make_matrix(stages, shape)); });
}

}  // namespace binomseq::gpu
