// C(n,k) mod p for a list of pairs, by Lucas's theorem.
//
// Most random pairs are zero, but a branch for that would often be mispredicted. So a cheap test
// without branches goes over 64 pairs and leaves a mask, and only the pairs in that mask are
// multiplied out. Divisions are products with a reciprocal, and these set the speed; for a large p,
// cache misses do.
#include <algorithm>
#include <array>
#include <bit>

#include "host/cpu/backend.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

/// Writes product(slot, n, k) for the pairs that pass test(slot, n, k), and zero for the others.
/// prefetch(slot) comes first for all pairs that pass, so that their cache misses overlap.
template <class Test, class Prefetch, class Product>
void test_and_multiply(const Pairs& job, const Test test, const Prefetch prefetch,
                       const Product product) {
  for (size_t first = 0; first < job.out.size(); first += 64) {
    const uint64_t* n = job.n.data() + first;
    const uint64_t* k = job.k.data() + first;
    uint32_t* out = job.out.data() + first;
    const size_t count = std::min<size_t>(64, job.out.size() - first);
    uint64_t mask = 0;
    for (size_t i = 0; i < 64; i += 8) {
      __builtin_prefetch(n + i + tuning::prefetch_bytes / sizeof(uint64_t));
      __builtin_prefetch(k + i + tuning::prefetch_bytes / sizeof(uint64_t));
    }
    for (size_t i = 0; i < count; ++i) mask = 2 * mask + (test(i, n[i], k[i]) ? 1 : 0);
    for (uint64_t rest = mask; rest != 0; rest &= rest - 1)
      prefetch(count - 1 - std::countr_zero(rest));
    std::fill_n(out, count, 0);
    for (; mask != 0; mask &= mask - 1) {
      const size_t i = count - 1 - std::countr_zero(mask);
      out[i] = product(i, n[i], k[i]);
    }
  }
}

/// The test looks up the lowest digits. The product takes `look_ups` digits from each division by
/// power = radix^look_ups: it writes remainder / power as a binary fraction, rounded up, and each
/// multiplication by the radix then moves the next digit past the point.
template <int look_ups>
void by_lucas_table(const Pairs& job, const LucasTable& table) {
  const uint64_t radix = table.radix();
  const uint8_t* entries = table.row(0);
  uint64_t power = 1;
  for (int i = 0; i < look_ups; ++i) power *= radix;
  constexpr int fraction_bits = 54;  // power^2 <= 2^54, and radix * 2^54 <= 2^64
  constexpr uint64_t point = (uint64_t{1} << fraction_bits) - 1;
  const auto next_digit = [radix](uint64_t& fraction) {
    const uint64_t shifted = (fraction & point) * radix;
    fraction = shifted;
    return shifted >> fraction_bits;
  };

  const auto test = [=, lowest = WideDivisor(radix)](size_t /*slot*/, uint64_t n, uint64_t k) {
    return entries[lowest.divide(k).remainder * radix + lowest.divide(n).remainder] != 0;
  };
  const auto product = [=, modulus = Modulus(job.field.prime()), divisor = WideDivisor(power),
                        unit = point / power + 1](size_t /*slot*/, uint64_t n, uint64_t k) {
    uint64_t result = 1;
    while (k >= radix) {
      const WideDivision above = divisor.divide(n);
      const WideDivision below = divisor.divide(k);
      uint64_t n_fraction = above.remainder * unit;
      uint64_t k_fraction = below.remainder * unit;
      for (int i = 0; i < look_ups; ++i)
        result *= entries[next_digit(k_fraction) * radix + next_digit(n_fraction)];
      if (result == 0) return 0U;
      if (result >> 32 != 0) result = modulus.reduce(result);
      n = above.quotient;
      k = below.quotient;
    }
    return modulus.reduce(result * entries[k * radix + (n < radix ? n : n % radix)]);
  };
  test_and_multiply(
      job, test, [](size_t /*slot*/) {}, product);
}

/// The test compares all digits, and keeps them for the product. `binomial` takes digits k <= n.
template <class Prefetch, class Binomial>
void by_digits(const Pairs& job, const Modulus modulus, const Prefetch prefetch_binomial,
               const Binomial binomial) {
  constexpr size_t most_digits = 8;  // for p > 256
  const WideDivisor radix(modulus.prime());
  size_t digits = 1;
  for (uint64_t k = std::ranges::max(job.k); k >= modulus.prime(); k /= modulus.prime()) ++digits;

  std::array<std::array<std::pair<uint32_t, uint32_t>, most_digits>, 64> kept;
  const auto test = [&kept, radix, digits](size_t slot, uint64_t n, uint64_t k) {
    bool fits = true;
    for (size_t i = 0; i < digits; ++i) {
      const WideDivision above = radix.divide(n);
      const WideDivision below = radix.divide(k);
      kept[slot][i] = {above.remainder, below.remainder};
      fits &= below.remainder <= above.remainder;
      n = above.quotient;
      k = below.quotient;
    }
    return fits;
  };
  const auto product = [&kept, modulus, binomial, digits](size_t slot, uint64_t /*n*/,
                                                          uint64_t /*k*/) {
    uint64_t result = binomial(kept[slot][0].first, kept[slot][0].second);
    for (size_t i = 1; i < digits; ++i)
      result = modulus.reduce(result * binomial(kept[slot][i].first, kept[slot][i].second));
    return result;
  };
  const auto prefetch =
      [&kept, prefetch_binomial, digits ](size_t slot) __attribute__((always_inline)) {
    for (size_t i = 0; i < digits; ++i)
      prefetch_binomial(kept[slot][i].first, kept[slot][i].second);
  };
  test_and_multiply(job, test, prefetch, product);
}

void by_factorials(const Pairs& job, const FactorialTable& table) {
  const Modulus modulus(job.field.prime());
  if (!table.is_dense()) {
    return by_digits(
        job, modulus, [](uint32_t /*n*/, uint32_t /*k*/) {},
        [&](uint32_t n, uint32_t k) {
          if (k == 0) return 1U;
          return modulus.multiply(
              table.factorial(n),
              modulus.invert(modulus.multiply(table.factorial(k), table.factorial(n - k))));
        });
  }
  const bool three_fit = modulus.prime() < 1 << 21;  // p^3 < 2^64
  const uint32_t* factorials = table.factorials().data();
  const uint32_t* inverses = table.inverses().data();
  // GCC drops the call of a function that only prefetches, unless it is inlined first.
  const auto prefetch = [=](uint32_t n, uint32_t k) __attribute__((always_inline)) {
    __builtin_prefetch(factorials + n);
    __builtin_prefetch(inverses + k);
    __builtin_prefetch(inverses + (n - k));
  };
  by_digits(job, modulus, prefetch, [=](uint32_t n, uint32_t k) {
    const uint64_t two = uint64_t{factorials[n]} * inverses[k];
    return modulus.reduce((three_fit ? two : modulus.reduce(two)) * inverses[n - k]);
  });
}

}  // namespace

void CpuBackend::binomials(const Pairs& job) {
  const Modulus modulus(job.field.prime());
  const bool is_small = modulus.prime() <= LucasTable::largest_prime;
  const auto factorials = is_small ? nullptr : binomials_.factorials(modulus, job.n, job.k);
  const size_t step = is_small || (factorials && factorials->is_dense()) ? 1 << 16 : 64;
  threads_.for_ranges(job.out.size(), step, [&](size_t first, size_t count) {
    const Pairs part{job.field, job.n.subspan(first, count), job.k.subspan(first, count),
                     job.out.subspan(first, count)};
    if (modulus.prime() == 2) {
      for (size_t i = 0; i < count; ++i) part.out[i] = (part.k[i] & ~part.n[i]) == 0 ? 1 : 0;
    } else if (is_small) {
      const LucasTable& table = binomials_.table(modulus);
      // As many look-ups as keep their digits within 27 bits.
      table.radix() < 512 ? by_lucas_table<3>(part, table) : by_lucas_table<2>(part, table);
    } else if (factorials) {
      by_factorials(part, *factorials);
    } else {
      for (size_t i = 0; i < count; ++i)
        part.out[i] = binomials_.value(modulus, part.n[i], part.k[i]);
    }
  });
}

}  // namespace binomseq::cpu
