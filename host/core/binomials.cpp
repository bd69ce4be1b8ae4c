#include "host/core/binomials.hpp"

#include <algorithm>

#include "host/core/digits.hpp"
#include "host/core/interrupt.hpp"
#include "kernels/cpu/generate/rising_product.hpp"

namespace binomseq {
namespace {

/// Fewer factors than this are quicker to multiply than to share between threads.
constexpr uint32_t costly_factors = 1 << 12;
constexpr size_t most_digit_values = 1 << 16;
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

/// C(n,k) / C(from,k).
uint32_t step_between(const Modulus& modulus, uint32_t from, uint32_t n, uint32_t k) {
  return from <= n ? ratio(modulus, from + 1, from + 1 - k, n - from)
                   : ratio(modulus, n + 1 - k, n + 1, from - n);
}

/// C(n,k) = C(n-1,k) * n / (n - k), with one inversion for the whole run.
void continue_run(const Modulus modulus, uint32_t k, uint32_t first, std::span<uint32_t> out) {
  uint32_t denominator = 1;
  for (uint32_t i = 1; i < out.size(); ++i) {
    out[i] = modulus.multiply(out[i - 1], first + i);
    denominator = modulus.multiply(denominator, first + i - k);
  }
  uint32_t inverse = modulus.invert(denominator);
  for (uint32_t i = out.size() - 1; i > 0; --i) {
    out[i] = modulus.multiply(out[i], inverse);
    inverse = modulus.multiply(inverse, first + i - k);
  }
}

}  // namespace

uint32_t Binomials::of_digits(const Modulus& modulus, uint32_t n, uint32_t k) {
  const uint32_t p = modulus.prime();
  uint32_t cost = fewest_factors(p, n, k);
  if (cost < costly_factors) return from_scratch(modulus, n, k);

  // Held throughout: other threads are likely to want a neighbour of this very value.
  const std::lock_guard lock(digit_mutex_);
  auto nearest = digit_values_.end();
  const auto consider = [&](auto known) {
    const auto [known_p, known_k, known_n] = known->first;
    const uint32_t distance = std::max(n, known_n) - std::min(n, known_n);
    if (known_p != p || known_k != k || distance >= cost) return;
    nearest = known;
    cost = distance;
  };
  const auto above = digit_values_.lower_bound({p, k, n});
  if (above != digit_values_.end()) consider(above);
  if (above != digit_values_.begin()) consider(std::prev(above));
  const uint32_t result =
      nearest == digit_values_.end()
          ? from_scratch(modulus, n, k)
          : modulus.multiply(nearest->second, step_between(modulus, get<2>(nearest->first), n, k));
  if (digit_values_.size() == most_digit_values) digit_values_.clear();
  return digit_values_[{p, k, n}] = result;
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

void Binomials::basic_sequence(const Modulus& modulus, uint32_t k, uint32_t first,
                               std::span<uint32_t> out) {
  if (k == 0) return void(std::ranges::fill(out, 1));
  for (uint32_t n = first; !out.empty();) {
    const auto run = out.first(std::min<size_t>(out.size(), (n < k ? k : modulus.prime()) - n));
    if (n < k) {
      std::ranges::fill(run, 0);
    } else {
      run[0] = of_digits(modulus, n, k);
      continue_run(modulus, k, n, run);
    }
    n = (n + run.size()) % modulus.prime();
    out = out.subspan(run.size());
  }
}

}  // namespace binomseq
