// C(n,k) mod p for a list of pairs, by Lucas's theorem.
//
// A random pair is zero after a digit or two, but a branch for that would be mispredicted every
// time. So a batch goes through its digits in rounds, and each round passes on only the pairs that
// are neither zero nor finished. Bound by the two divisions of each digit.
#include <algorithm>
#include <array>
#include <utility>

#include "host/cpu/backend.hpp"

namespace binomseq::cpu {
namespace {

/// `factor(n, k)` is C(n,k) for digits in base `radix`, and 0 where k > n.
template <class Factor, class Multiply>
void lucas_products(const Pairs& job, const WideDivisor radix, const Factor factor,
                    const Multiply multiply) {
  constexpr size_t batch = 512;
  std::array<uint64_t, batch> n;
  std::array<uint64_t, batch> k;
  std::array<uint16_t, batch> places;
  for (size_t first = 0; first < job.out.size(); first += batch) {
    uint32_t* out = job.out.data() + first;
    size_t open = 0;
    // The rest of a pair is always written, and kept only if it is needed.
    const auto step = [&](uint64_t top, uint64_t bottom, size_t place, bool is_first) {
      const WideDivision above = radix.divide(top);
      const WideDivision below = radix.divide(bottom);
      const uint32_t value = factor(above.remainder, below.remainder);
      out[place] = is_first ? value : multiply(out[place], value);
      n[open] = above.quotient;
      k[open] = below.quotient;
      places[open] = place;
      open += static_cast<size_t>(value != 0) & static_cast<size_t>(below.quotient != 0);
    };
    const uint64_t* tops = job.n.data() + first;
    const uint64_t* bottoms = job.k.data() + first;
    const size_t count = std::min(batch, job.out.size() - first);
    for (size_t i = 0; i < count; ++i) step(tops[i], bottoms[i], i, true);
    while (const size_t left = std::exchange(open, 0)) {
      for (size_t i = 0; i < left; ++i) step(n[i], k[i], places[i], false);
    }
  }
}

void by_lucas_table(const Pairs& job, const LucasTable& table) {
  const Divisor prime(job.field.prime());
  lucas_products(
      job, WideDivisor(table.radix()),
      [entries = table.row(0), radix = table.radix()](uint32_t n, uint32_t k) -> uint32_t {
        return entries[k * radix + n];
      },
      [prime](uint32_t a, uint32_t b) { return prime.divide(a * b).remainder; });
}

void by_factorials(const Pairs& job, const FactorialTable& table) {
  const Modulus modulus(job.field.prime());
  const WideDivisor radix(job.field.prime());
  const auto multiply = [modulus](uint32_t a, uint32_t b) {
    return modulus.reduce(uint64_t{a} * b);
  };
  const auto dense = [multiply, factorials = table.factorials().data(),
                      inverses = table.inverses().data()](uint32_t n, uint32_t k) {
    // Where k > n it reads the first entries, which are in cache, and returns zero.
    const uint32_t wanted = k <= n ? UINT32_MAX : 0;
    return multiply(multiply(factorials[n & wanted], inverses[k & wanted]),
                    inverses[(n - k) & wanted]) &
           wanted;
  };
  const auto sparse = [&](uint32_t n, uint32_t k) {
    if (k > n) return 0U;
    return multiply(table.factorial(n),
                    modulus.invert(multiply(table.factorial(k), table.factorial(n - k))));
  };
  table.is_dense() ? lucas_products(job, radix, dense, multiply)
                   : lucas_products(job, radix, sparse, multiply);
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
      by_lucas_table(part, binomials_.table(modulus));
    } else if (factorials) {
      by_factorials(part, *factorials);
    } else {
      for (size_t i = 0; i < count; ++i)
        part.out[i] = binomials_.value(modulus, part.n[i], part.k[i]);
    }
  });
}

}  // namespace binomseq::cpu
