#include "kernels/cpu/generate/rising_product.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <utility>

#include "kernels/cpu/rounding.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/generate/rising_product.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/doubles-inl.hpp"
#include "kernels/cpu/simd/transpose-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// A block of consecutive factors, cut into chains of equal length, a lane each. A first run finds
/// each chain's total, and a second starts each chain from the totals before it:
///
///     factors      1 2 3  |   4   5   6
///     totals           6  |         120
///     second run   1 2 6  |  24 120 720     from 1, from 6
class Chains {
  static constexpr size_t vectors = 8;  // enough to hide a product's latency
  static constexpr size_t width = lanes<double>;

 public:
  static constexpr size_t count = vectors * width;
  using Values = std::array<uint32_t, count>;

  /// The factors that the next block takes of so many: 0 if they are too few for one.
  static size_t block_of(size_t factors) {
    constexpr size_t unit = count * transpose_size<uint32_t>;
    static_assert(tuning::running_product_terms % unit == 0);
    return std::min(factors / unit * unit, tuning::running_product_terms);
  }

  Chains(const Modulus& modulus, size_t factors) : modulus_(modulus), steps_(factors / count) {}

  /// Multiplies each value by its chain's factors, and stores each running product at its place
  /// in `out`, a vector at a time, or `multiplies` what is there by it.
  template <bool backwards, bool multiplies = false>
  HWY_NOINLINE Values run(uint32_t first, Values values, double* HWY_RESTRICT out) const {
    const DoubleModulus field(modulus_.prime());
    const size_t steps = steps_;
    const Doubles apart = broadcast(static_cast<double>(steps * width));
    const Doubles offsets =
        hn::Mul(hn::Iota(Tag<double>{}, 0), broadcast(static_cast<double>(steps)));
    Doubles products[vectors];
    for (size_t v = 0; v < vectors; ++v) products[v] = field.reduce(load_terms(&values[v * width]));
    for (size_t i = 0; i < steps; ++i) {
      const size_t step = backwards ? steps - 1 - i : i;
      Doubles factors = hn::Add(offsets, broadcast(static_cast<uint32_t>(first + step)));
#pragma GCC unroll 8
      for (size_t v = 0; v < vectors; ++v, factors = hn::Add(factors, apart)) {
        products[v] = field.multiply(factors, products[v]);
        double* place = out + (step * vectors + v) * width;
        store(multiplies ? field.multiply(products[v], load(place)) : products[v], place);
      }
    }
    for (size_t v = 0; v < vectors; ++v) store_terms(field.lift(products[v]), &values[v * width]);
    return values;
  }

  static Values ones() {
    Values values;
    values.fill(1);
    return values;
  }

  /// The product of each chain's factors, of which there is an even number. Taken in pairs from
  /// both ends, (a + i) (b - i) = a b + i (b - a - i), where only the first part differs among
  /// chains.
  HWY_NOINLINE Values totals(uint32_t first) const {
    const DoubleModulus field(modulus_.prime());
    const auto last = static_cast<double>(steps_ - 1);
    HWY_ALIGN double ends[count];
    Doubles products[vectors];
    for (size_t v = 0; v < vectors; ++v) {
      const Doubles a = hn::MulAdd(hn::Iota(Tag<double>{}, static_cast<double>(v * width)),
                                   broadcast(last + 1), broadcast(first));
      store(field.multiply(hn::Add(a, broadcast(last)), field.reduce(a)), ends + v * width);
      products[v] = broadcast(1);
    }
    for (double i = 0; 2 * i < last; ++i) {  // NOLINT(bugprone-*): whole numbers are exact
      const Doubles common = broadcast(i * (last - i));
#pragma GCC unroll 8
      for (size_t v = 0; v < vectors; ++v)
        products[v] = field.multiply(hn::Add(common, load(ends + v * width)), products[v]);
    }
    Values values;
    for (size_t v = 0; v < vectors; ++v)
      store_terms(field.lift(field.reduce(products[v])), &values[v * width]);
    return values;
  }

  /// Replaces each total by `product` times those before it, and returns `product` times all.
  template <bool backwards>
  uint32_t accumulate(uint32_t product, Values& totals) const {
    for (size_t i = 0; i < count; ++i)
      product =
          modulus_.multiply(product, std::exchange(totals[backwards ? count - 1 - i : i], product));
    return product;
  }

  /// Writes what `run` has stored as terms, in the order of their factors.
  HWY_NOINLINE void write(const double* products, uint32_t* out) const {
    constexpr size_t wide = lanes<uint32_t>;
    constexpr size_t square = transpose_size<uint32_t>;
    const Tag<uint32_t> d;
    const DoubleModulus field(modulus_.prime());
    const size_t steps = steps_;
    // With 2^52 added, the low half of a double is the whole number itself.
    const auto bits = [&](size_t place) HWY_ATTR {
      return hn::BitCast(d, hn::Add(field.lift(load(products + place)), broadcast(0x1p52)));
    };
    for (size_t step = 0; step < steps; step += square) {
      for (size_t chain = 0; chain < count; chain += wide) {
        Vector<uint32_t> x[square];
#pragma GCC unroll 4
        for (size_t i = 0; i < square; ++i) {
          const size_t place = (step + i) * count + chain;
          x[i] = hn::ConcatEven(d, bits(place + width), bits(place));
        }
        transpose_blocks<uint32_t>(x);
#pragma GCC unroll 4
        for (size_t i = 0; i < square; ++i)
          store_blocks<false>(x[i], d, out + (chain + i) * steps + step, square * steps);
      }
    }
  }

 private:
  Modulus modulus_;
  size_t steps_;
};

uint32_t rising_product(uint32_t prime, uint32_t first, uint32_t count) {
  const Modulus modulus(prime);
  uint32_t result = 1;
  for (; count % (2 * Chains::count) != 0; --count) result = modulus.multiply(result, first++);
  if (count == 0) return result;
  const Chains chains(modulus, count);
  Chains::Values totals = chains.totals(first);
  return chains.accumulate<false>(result, totals);
}

template <bool backwards>
void running_products_of(const Modulus modulus, uint32_t product, uint32_t first, size_t count,
                         uint32_t* out) {
  HWY_ALIGN double products[tuning::running_product_terms];
  size_t done = 0;
  for (size_t block = 0; (block = Chains::block_of(count - done)) != 0; done += block) {
    const size_t at = backwards ? count - done - block : done;
    const Chains chains(modulus, block);
    Chains::Values starts = chains.totals(first + at);
    product = chains.accumulate<backwards>(product, starts);
    chains.run<backwards>(first + at, starts, products);
    chains.write(products, out + at);
  }
  for (; done < count; ++done) {
    const size_t at = backwards ? count - 1 - done : done;
    out[at] = product = modulus.multiply(product, first + at);
  }
}

void running_products(bool backwards, const Modulus& modulus, uint32_t initial, uint32_t first,
                      size_t count, uint32_t* out) {
  (backwards ? running_products_of<true> : running_products_of<false>)(modulus, initial, first,
                                                                       count, out);
}

/// C(n + i, k) = C(n, k) (n + 1) ... (n + i) / ((n - k + 1) ... (n - k + i)). Over the denominator
/// of a whole block, each term is a prefix product of numerators times a suffix product of
/// denominators, so a block needs one inversion. So that no suffix is empty, each has
/// one more factor, n - k + block + 1, which the inverted denominator has too.
void continue_in_vectors(const Modulus& modulus, uint32_t n, uint32_t k, size_t block,
                         uint32_t* terms) {
  HWY_ALIGN double products[tuning::running_product_terms];
  const Chains chains(modulus, block);
  Chains::Values below = chains.run<true>(n - k + 2, Chains::ones(), products);
  Chains::Values above = chains.totals(n + 1);
  const uint32_t denominator = modulus.multiply(chains.accumulate<true>(1, below), n - k + 1);
  chains.accumulate<false>(terms[0], above);

  const uint32_t inverse = modulus.invert(denominator);
  for (size_t i = 0; i < Chains::count; ++i)
    above[i] = modulus.multiply(modulus.multiply(above[i], below[i]), inverse);
  chains.run<false, true>(n + 1, above, products);
  chains.write(products, terms + 1);
}

void continue_binomials(const Modulus& modulus, uint32_t n, uint32_t k, size_t count,
                        uint32_t* terms) {
  for (size_t block = 0; (block = Chains::block_of(count - 1)) != 0;
       n += block, terms += block, count -= block)
    continue_in_vectors(modulus, n, k, block, terms);
  if (count == 1) return;

  uint32_t denominator = 1;
  for (size_t i = 1; i < count; ++i) {
    terms[i] = modulus.multiply(terms[i - 1], n + i);
    denominator = modulus.multiply(denominator, n + i - k);
  }
  uint32_t inverse = modulus.invert(denominator);
  for (size_t i = count - 1; i > 0; --i) {
    terms[i] = modulus.multiply(terms[i], inverse);
    inverse = modulus.multiply(inverse, n + i - k);
  }
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(rising_product);
HWY_EXPORT(running_products);
HWY_EXPORT(continue_binomials);

uint32_t rising_product(uint32_t prime, uint32_t first, uint32_t count) {
  assert(uint64_t{first} + count <= prime && count <= 1 << 28);
  const NearestRounding rounding;
  return HWY_DYNAMIC_DISPATCH(rising_product)(prime, first, count);
}

void prefix_products(const Modulus& modulus, uint32_t initial, uint32_t first, size_t count,
                     uint32_t* out) {
  assert(modulus.prime() != 2 && first + count <= modulus.prime());
  const NearestRounding rounding;
  HWY_DYNAMIC_DISPATCH(running_products)(false, modulus, initial, first, count, out);
}

void suffix_products(const Modulus& modulus, uint32_t initial, uint32_t first, size_t count,
                     uint32_t* out) {
  assert(modulus.prime() != 2 && first + count <= modulus.prime());
  const NearestRounding rounding;
  HWY_DYNAMIC_DISPATCH(running_products)(true, modulus, initial, first, count, out);
}

void continue_binomials(const Modulus& modulus, uint32_t n, uint32_t k, size_t count,
                        uint32_t* terms) {
  assert(0 < k && k <= n && count != 0 && n + count <= modulus.prime());
  const NearestRounding rounding;
  HWY_DYNAMIC_DISPATCH(continue_binomials)(modulus, n, k, count, terms);
}

}  // namespace binomseq::cpu
#endif
