#include "host/core/numbers/binomials.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "host/core/numbers/digits.hpp"
#include "kernels/cpu/generate/rising_product.hpp"
#include "system/interrupt.hpp"

namespace binomseq {
namespace {

/// Costs are counted in *factors*, which are products mod p. A coefficient of fewer factors than
/// this is computed anew, which is quicker than a look into the locked cache.
constexpr uint32_t costly_factors = 1 << 12;
/// From this cost on the cache stays locked during the work. Other threads are likely to want a
/// neighbouring coefficient, which is cheap once this one is known.
constexpr uint64_t awaited_factors = 1 << 23;
constexpr size_t most_digit_values = 1 << 10;
/// The cost of an entry of a dense table of factorials, and of a coefficient's one inversion.
constexpr uint64_t factors_per_entry = 16;
constexpr uint64_t factors_per_inversion = 2000;
constexpr size_t most_index_values = 64;  // of up to 256 KiB each

uint32_t rising(const Modulus& modulus, uint32_t first, uint32_t count) {
  uint32_t result = 1;
  while (count != 0) {
    const uint32_t part = std::min(count, 1U << 26);
    result = modulus.multiply(result, cpu::rising_product(modulus.prime(), first, part));
    first += part;
    count -= part;
    if (count != 0) check_interrupt();
  }
  return result;
}

/// The quotient of two rising products.
uint32_t ratio(const Modulus& modulus, uint32_t top, uint32_t bottom, uint32_t count) {
  const uint32_t divisor = rising(modulus, bottom, count);
  const uint32_t product = rising(modulus, top, count);
  return divisor == 1 ? product : modulus.multiply(product, modulus.invert(divisor));
}

/// The least of k, n - k and p - 1 - n, which is at most p / 3.
uint32_t fewest_factors(uint32_t prime, uint32_t n, uint32_t k) {
  return std::min({k, n - k, prime - 1 - n});
}

uint32_t from_scratch(const Modulus& modulus, uint32_t n, uint32_t k) {
  const uint32_t p = modulus.prime();
  const uint32_t count = fewest_factors(p, n, k);
  if (count == k || count == n - k) return ratio(modulus, n - count + 1, 1, count);
  // C(n,k) = (-1)^k C(k + count, k), as n = -(count + 1) mod p.
  const uint32_t value = ratio(modulus, k + 1, 1, count);
  return k % 2 == 0 ? value : modulus.negate(value);
}

/// What C(n,k) costs without a table, as a number of factors.
uint64_t factors_of_pair(uint32_t p, uint64_t n, uint64_t k) {
  uint64_t factors = 0;
  for (; k != 0; n /= p, k /= p) {
    if (k % p > n % p) return factors_per_inversion;
    factors += 2 * uint64_t{fewest_factors(p, n % p, k % p)} + factors_per_inversion;
  }
  return factors;
}

uint64_t distance(uint32_t a, uint32_t b) { return std::max(a, b) - std::min(a, b); }

/// C(n,k) = n! / (k! (n-k)!), so from a known value each of the three factorials moves a little.
template <class Known>
uint64_t factors_between(const Known& known, uint32_t n, uint32_t k) {
  return distance(known.n, n) + distance(known.k, k) + distance(known.n - known.k, n - k);
}

template <class Known>
uint32_t step_from(const Modulus& modulus, const Known& known, uint32_t n, uint32_t k) {
  uint32_t numerator = known.value;
  uint32_t denominator = 1;
  const auto times_factorial_ratio = [&](uint32_t top, uint32_t bottom) {
    uint32_t& side = top > bottom ? numerator : denominator;
    side =
        modulus.multiply(side, rising(modulus, std::min(top, bottom) + 1, distance(top, bottom)));
  };
  times_factorial_ratio(n, known.n);
  times_factorial_ratio(known.k, k);
  times_factorial_ratio(known.n - known.k, n - k);
  return modulus.multiply(numerator, modulus.invert(denominator));
}

}  // namespace

uint32_t Binomials::of_digits(const Modulus& modulus, uint32_t n, uint32_t k) {
  const uint32_t p = modulus.prime();
  if (fewest_factors(p, n, k) < costly_factors) return from_scratch(modulus, n, k);

  std::unique_lock lock(digit_mutex_);
  uint64_t cost = 2 * uint64_t{fewest_factors(p, n, k)};
  std::optional<Known> nearest;
  // The newest first. A look at an entry costs about 4 factors, and the search ends once it has
  // cost as much as the best way that it has found.
  uint64_t searched = 0;
  for (auto known = digit_values_.rbegin(); known != digit_values_.rend() && searched < cost;
       ++known, searched += 4) {
    if (known->prime != p || factors_between(*known, n, k) >= cost) continue;
    nearest = *known;
    cost = factors_between(*known, n, k);
  }
  if (cost < awaited_factors) lock.unlock();
  const uint32_t value = nearest ? step_from(modulus, *nearest, n, k) : from_scratch(modulus, n, k);
  if (!lock) lock.lock();
  if (cost != 0) remember({p, n, k, value});
  return value;
}

void Binomials::remember(const Known& known) {
  if (digit_values_.size() == most_digit_values) digit_values_.pop_front();
  digit_values_.push_back(known);
}

uint32_t Binomials::of_indices(const Modulus& modulus, const Index& n, const Index& k) {
  const auto k_digits = digits_of(k, modulus.prime());
  const auto n_digits = low_digits(n, modulus.prime(), k_digits.size());
  if (!std::ranges::equal(n_digits, k_digits, std::greater_equal{})) return 0;
  uint32_t result = 1;
  for (size_t i = 0; i < k_digits.size(); ++i) {
    if (k_digits[i] == 0) continue;
    result = modulus.multiply(result, of_digits(modulus, n_digits[i], k_digits[i]));
  }
  return result;
}

uint32_t Binomials::value(const Modulus& modulus, const Index& n, const Index& k) {
  if (k == 0) return 1;
  if (k.to_uint64()) return of_indices(modulus, n, k);
  const std::lock_guard lock(index_mutex_);
  const std::tuple key{modulus.prime(), n, k};
  if (const auto known = index_values_.find(key); known != index_values_.end())
    return known->second;
  if (index_values_.size() == most_index_values) index_values_.clear();
  return index_values_.emplace(key, of_indices(modulus, n, k)).first->second;
}

const LucasTable& Binomials::table(const Modulus& modulus) {
  const std::lock_guard lock(table_mutex_);
  return tables_.try_emplace(modulus.prime(), modulus).first->second;
}

void Binomials::keep_factorials_of(uint32_t prime) {
  if (std::exchange(factorials_prime_, prime) == prime) return;
  dense_factorials_ = sparse_factorials_ = nullptr;
  factors_without_table_ = 0;
}

std::shared_ptr<const FactorialTable> Binomials::factorials(const Modulus& modulus,
                                                            std::span<const uint64_t> n,
                                                            std::span<const uint64_t> k) {
  const uint32_t p = modulus.prime();
  const std::lock_guard lock(factorials_mutex_);
  keep_factorials_of(p);
  if (dense_factorials_ && dense_factorials_->size() == p) return dense_factorials_;
  const auto size = static_cast<uint32_t>(
      std::min<uint64_t>(std::bit_ceil(std::min<uint64_t>(std::ranges::max(n), p) + 1), p));
  const bool dense = size <= FactorialTable::longest_dense;
  auto& table = dense ? dense_factorials_ : sparse_factorials_;
  if (table && table->size() >= size) return table;

  const uint64_t price = dense ? factors_per_entry * size : size;
  for (size_t i = 0; i < n.size() && factors_without_table_ < price; ++i)
    factors_without_table_ += factors_of_pair(p, n[i], k[i]);
  if (factors_without_table_ < price) return nullptr;
  factors_without_table_ = 0;
  return table = std::make_shared<FactorialTable>(modulus, size);
}

std::shared_ptr<const FactorialTable> Binomials::all_factorials(const Modulus& modulus) {
  const uint32_t p = modulus.prime();
  const std::lock_guard lock(factorials_mutex_);
  keep_factorials_of(p);
  auto& table = p <= FactorialTable::longest_dense ? dense_factorials_ : sparse_factorials_;
  if (!table || table->size() != p) table = std::make_shared<FactorialTable>(modulus, p);
  return table;
}

void Binomials::basic_sequence(const Modulus& modulus, uint32_t k, uint32_t first,
                               std::span<uint32_t> out) {
  if (k == 0) return void(std::ranges::fill(out, 1));
  for (uint32_t n = first; !out.empty();) {
    const auto run = out.first(std::min<size_t>(out.size(), (n < k ? k : modulus.prime()) - n));
    if (n < k) {
      std::ranges::fill(run, 0);
    } else {
      run[0] = of_digits(modulus, n, k);
      cpu::continue_binomials(modulus, n, k, run.size(), run.data());
      const uint32_t last = n + run.size() - 1;
      if (run.size() >= costly_factors &&
          fewest_factors(modulus.prime(), last, k) >= costly_factors) {
        const std::lock_guard lock(digit_mutex_);
        remember({modulus.prime(), last, k, run.back()});
      }
    }
    n = (n + run.size()) % modulus.prime();
    out = out.subspan(run.size());
  }
}

}  // namespace binomseq
