#include "host/core/numbers/window.hpp"

#include <algorithm>
#include <numeric>

#include "host/core/numbers/digits.hpp"

namespace binomseq {

Window::Window(Binomials& binomials, uint32_t prime, const Index& start, uint32_t count,
               bool grouped)
    : binomials_(binomials),
      modulus_(prime),
      radix_(grouped ? LucasTable::radix_of(prime) : prime) {
  while (low_period_ < count) low_period_ *= radix_;
  auto [high, low] = divide(start, low_period_);
  high_start_ = std::move(high);
  uint64_t last_place = count - 1;
  for (uint64_t value = 1; value < low_period_; value *= radix_, low /= radix_) {
    carry_at_.push_back(radix_ - low % radix_);
    sizes_.push_back(std::min<uint64_t>(radix_, last_place + 1));
    last_place = (last_place + low % radix_) / radix_;
  }
  sizes_.push_back(last_place + 1);
  pool_.reserve(std::accumulate(sizes_.begin(), sizes_.end(), size_t{0}));
}

uint32_t Window::column(uint32_t level, uint32_t digit) {
  const auto [entry, is_new] =
      shared_columns_.try_emplace(uint64_t{level} << 32 | digit, pool_.size());
  if (is_new) {
    pool_.resize(pool_.size() + sizes_[level]);
    const uint32_t first = radix_ - carry_at_[level];
    const auto factors = std::span(pool_).last(sizes_[level]);
    if (radix_ == modulus_.prime()) {
      binomials_.basic_sequence(modulus_, digit, first, factors);
    } else {
      const uint8_t* row = binomials_.table(modulus_).row(digit);
      const size_t before_carry = std::min<size_t>(factors.size(), carry_at_[level]);
      std::copy_n(row, factors.size() - before_carry,
                  std::copy_n(row + first, before_carry, factors.begin()));
    }
  }
  return entry->second;
}

void Window::add(const Summand& summand) {
  auto [high, low] = divide(summand.k, low_period_);
  for (uint32_t level = 0; level + 1 < levels(); ++level, low /= radix_) {
    columns_.push_back(column(level, low % radix_));
  }
  columns_.push_back(pool_.size());
  for (uint32_t place = 0; place < sizes_.back(); ++place) {
    const uint32_t factor = binomials_.value(modulus_, high_start_ + place, high);
    pool_.push_back(modulus_.multiply(summand.coefficient, factor));
  }
}

void Window::clear() {
  constexpr size_t largest_kept_pool = 1 << 18;
  columns_.clear();
  if (pool_.size() <= largest_kept_pool) return;
  pool_.clear();
  shared_columns_.clear();
}

}  // namespace binomseq
