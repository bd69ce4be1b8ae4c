#include "kernels/cpu/generate/rising_product.hpp"

#include <cassert>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/generate/rising_product.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/doubles-inl.hpp"
#include "kernels/cpu/simd/multiply-inl.hpp"
#include "kernels/cpu/simd/transpose-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

uint32_t rising_product(uint32_t prime, uint32_t first, uint32_t count) {
  constexpr size_t chains = 8;  // enough to hide a product's latency
  constexpr size_t step = chains * lanes<double>;
  const Modulus modulus(prime);
  uint32_t result = 1;
  for (; count % step != 0; --count) result = modulus.multiply(result, first++);
  if (count == 0) return result;

  const DoubleModulus field(prime);
  Doubles factors = hn::Iota(Tag<double>{}, static_cast<double>(first));
  Doubles products[chains];
  for (Doubles& product : products) product = broadcast(1);
  for (; count != 0; count -= step) {
#pragma GCC unroll 8
    for (Doubles& product : products) {
      product = field.multiply(factors, product);
      factors = hn::Add(factors, broadcast(lanes<double>));
    }
  }
  double parts[step];
  for (size_t i = 0; i < chains; ++i) store(field.lift(products[i]), parts + i * lanes<double>);
  for (const double part : parts) result = modulus.multiply(result, static_cast<uint32_t>(part));
  return result;
}

/// Prefix products, or `backwards` suffix products. A block of factors is cut into chains, a lane
/// each. Each chain multiplies its own factors, and is then scaled by the chains before it:
///
///     factors    1 2 3  |  4 5 6
///     chains     1 2 6  |  4 20 120
///     scaled     1 2 6  |  24 120 720     times 1, times 6
template <bool backwards>
class RunningProducts {
  using V = Vector<uint32_t>;
  using Field = Montgomery<uint32_t>;
  static constexpr Tag<uint32_t> d{};
  static constexpr size_t width = lanes<uint32_t>;
  static constexpr size_t vectors = 4;  // enough to hide a product's latency
  static constexpr size_t chains = vectors * width;
  static constexpr size_t unit = chains * transpose_size<uint32_t>;

 public:
  static void run(const Modulus modulus, uint32_t product, uint32_t first, size_t count,
                  uint32_t* out) {
    while (count != 0) {
      const size_t part =
          count < unit ? 1 : std::min(count / unit * unit, tuning::running_product_terms);
      const size_t at = backwards ? count - part : 0;
      product = part == 1 ? out[at] = modulus.multiply(product, first + at)
                          : run_block(modulus, product, first + at, part / chains, out + at);
      count -= part;
      if (backwards) continue;
      first += part;
      out += part;
    }
  }

 private:
  /// Returns the last product.
  static uint32_t run_block(const Modulus& modulus, uint32_t product, uint32_t first, size_t steps,
                            uint32_t* out) {
    const Field field(modulus.prime());
    HWY_ALIGN uint32_t products[tuning::running_product_terms];
    HWY_ALIGN uint32_t scales[chains];
    run_chains(modulus, first, steps, products, scales);

    uint32_t scale = Field::times_r(modulus, product);
    for (size_t i = 0; i < chains; ++i) {
      uint32_t& total = scales[backwards ? chains - 1 - i : i];
      scale = modulus.multiply(scale, std::exchange(total, scale));
    }

    for (size_t v = 0; v < vectors; ++v) {
      const V by = hn::Load(d, scales + v * width);
      uint32_t* own = products + v * steps * width;
      for (size_t step = 0; step < steps; step += transpose_size<uint32_t>) {
        for (uint32_t* at = own + step * width; at != own + (step + transpose_size<uint32_t>)*width;
             at += width)
          hn::Store(field.multiply(hn::Load(d, at), by), d, at);
        transpose_out(own, step, out + v * width * steps, steps);
      }
    }
    return out[backwards ? 0 : chains * steps - 1];
  }

  /// Factors are kept times R, which Montgomery's product divides by.
  static HWY_INLINE void run_chains(const Modulus& modulus, uint32_t first, size_t steps,
                                    uint32_t* products, uint32_t* totals) {
    const Field field(modulus.prime());
    const V one = hn::Set(d, Field::times_r(modulus, backwards ? modulus.prime() - 1 : 1));
    for (size_t chain = 0; chain < chains; ++chain)
      totals[chain] = Field::times_r(modulus, first + chain * steps + (backwards ? steps - 1 : 0));
    V factors[vectors];
    V running[vectors];
    for (size_t v = 0; v < vectors; ++v) {
      factors[v] = hn::Load(d, totals + v * width);
      running[v] = hn::Set(d, 1);
    }
    for (size_t i = 0; i < steps; ++i) {
      const size_t step = backwards ? steps - 1 - i : i;
#pragma GCC unroll 4
      for (size_t v = 0; v < vectors; ++v) {
        running[v] = field.multiply(running[v], factors[v]);
        factors[v] = field.field.add(factors[v], one);
        hn::Store(running[v], d, products + (v * steps + step) * width);
      }
    }
    for (size_t v = 0; v < vectors; ++v) hn::Store(running[v], d, totals + v * width);
  }
};

void running_products(bool backwards, const Modulus& modulus, uint32_t initial, uint32_t first,
                      size_t count, uint32_t* out) {
  (backwards ? RunningProducts<true>::run : RunningProducts<false>::run)(modulus, initial, first,
                                                                         count, out);
}

/// C(n + i, k) = C(n, k) (n + 1) ... (n + i) / ((n - k + 1) ... (n - k + i)). Over the denominator
/// of a whole block, each term is a prefix product times a suffix product, so a block needs one
/// inversion. The block's denominator gets one factor more, which keeps the suffixes from being
/// empty.
void continue_binomials(const Modulus& modulus, uint32_t n, uint32_t k, size_t count,
                        uint32_t* terms) {
  using Field = Montgomery<uint32_t>;
  const Tag<uint32_t> d;
  const Field field(modulus.prime());
  HWY_ALIGN uint32_t suffixes[tuning::running_product_terms];
  for (size_t left = count - 1, part = 0; left != 0; left -= part, n += part, terms += part) {
    part = std::min(left, tuning::running_product_terms);
    const size_t whole = part / lanes<uint32_t> * lanes<uint32_t>;
    RunningProducts<true>::run(modulus, 1, n - k + 2, part, suffixes);
    const uint32_t initial =
        modulus.multiply(terms[0], modulus.invert(modulus.multiply(suffixes[0], n - k + 1)));
    uint32_t* next = terms + 1;
    RunningProducts<false>::run(modulus, Field::times_r(modulus, initial), n + 1, part, next);
    for (size_t i = 0; i < whole; i += lanes<uint32_t>)
      hn::StoreU(field.multiply(hn::LoadU(d, next + i), hn::Load(d, suffixes + i)), d, next + i);
    for (size_t i = whole; i < part; ++i)
      next[i] = hn::GetLane(field.multiply(hn::Set(d, next[i]), hn::Set(d, suffixes[i])));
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
  assert(uint64_t{first} + count <= prime);
  return HWY_DYNAMIC_DISPATCH(rising_product)(prime, first, count);
}

void prefix_products(const Modulus& modulus, uint32_t initial, uint32_t first, size_t count,
                     uint32_t* out) {
  assert(modulus.prime() != 2 && first + count <= modulus.prime());
  HWY_DYNAMIC_DISPATCH(running_products)(false, modulus, initial, first, count, out);
}

void suffix_products(const Modulus& modulus, uint32_t initial, uint32_t first, size_t count,
                     uint32_t* out) {
  assert(modulus.prime() != 2 && first + count <= modulus.prime());
  HWY_DYNAMIC_DISPATCH(running_products)(true, modulus, initial, first, count, out);
}

void continue_binomials(const Modulus& modulus, uint32_t n, uint32_t k, size_t count,
                        uint32_t* terms) {
  assert(0 < k && k <= n && count != 0 && n + count <= modulus.prime());
  HWY_DYNAMIC_DISPATCH(continue_binomials)(modulus, n, k, count, terms);
}

}  // namespace binomseq::cpu
#endif
