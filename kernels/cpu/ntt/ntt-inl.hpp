// A fast transform over one of the rings of rings-inl.hpp, and products with a fixed polynomial.
//
// A vector holds W consecutive coefficients, and the transform runs in y = x^W, as if each vector
// were one coefficient. So every butterfly combines whole vectors, with one twiddle for all lanes.
// Each level splits a residue mod y^2m - t^2 into those mod y^m - t and y^m + t, where t is
// twiddle[j] for block j of the level:
//
//                        y^4 - 1
//            y^2 - 1                 y^2 + 1          halves
//        y - 1     y + 1         y - i     y + i      points
//
// The price is that a point is not a number but a polynomial mod x^W - y, so multiplying there
// takes W by W products.
#if defined(BINOMSEQ_NTT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_NTT_INL
#undef BINOMSEQ_NTT_INL
#else
#define BINOMSEQ_NTT_INL
#endif

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "kernels/cpu/ntt/exact_bound.hpp"
#include "kernels/cpu/ntt/rings-inl.hpp"
#include "kernels/cpu/scratch.hpp"
#include "system/interrupt.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// The levels of that tree. Sizes count points, and blocks are numbered within their level.
template <class Ring>
class FastTransform {
 public:
  using Value = typename Ring::Value;
  static constexpr size_t width = lanes<double>;
  static constexpr size_t point = Ring::parts * width;  // in doubles

  /// It serves the first `points` of the lowest level.
  FastTransform(uint64_t q, size_t points)
      : q_(q),
        twiddles_(Ring::twiddles(q, points / 2, false)),
        inverse_twiddles_(Ring::twiddles(q, points / 2, true)) {}

  uint64_t modulus() const { return q_; }

  static bool fits_cache(size_t points) { return points * sizeof(Value) <= tuning::sweep_bytes; }

  void forward_all(const double* from, double* x, size_t blocks, size_t points,
                   size_t first) const {
    if (points == 1) return;
    const size_t radix = radix_of(points);
    forward(from, x, blocks, points, first);
    forward_all(x, x, blocks * radix, points / radix, first * radix);
  }

  void inverse_all(double* x, size_t blocks, size_t points, size_t first) const {
    if (points == 1) return;
    const size_t radix = radix_of(points);
    inverse_all(x, blocks * radix, points / radix, first * radix);
    inverse<false>(x, blocks, points, first);
  }

  /// One or two levels.
  void forward(const double* from, double* x, size_t blocks, size_t points, size_t first) const {
    if (!fits_cache(points)) check_interrupt();
    const Ring ring(q_);
    const size_t radix = radix_of(points);
    const size_t step = points / radix * point;
    for (size_t j = first, start = 0; j < first + blocks; ++j, start += points * point) {
      if (radix == 2) {
        const Value w = twiddle(twiddles_, j);
        for (size_t at = start; at < start + step; at += point) {
          store_pair(ring.limit(Ring::load(from + at)),
                     ring.multiply(Ring::load(from + at + step), w), x + at, step);
        }
        continue;
      }
      const auto twiddles = Ring::four_way(twiddles_.data(), j);
      for (size_t at = start; at < start + step; at += point)
        store_four(ring.split(load_four(from + at, step), twiddles), x + at, step);
    }
  }

  /// Blocks past the cache wait for memory anyway, so there a small q `reduces` too.
  template <bool reduces>
  void inverse(double* x, size_t blocks, size_t points, size_t first) const {
    if (!fits_cache(points)) check_interrupt();
    const Ring ring(q_);
    const size_t radix = radix_of(points);
    const size_t step = points / radix * point;
    for (size_t j = first; j < first + blocks; ++j, x += points * point) {
      if (radix == 2) {
        const Value w = twiddle(inverse_twiddles_, j);
        for (double* at = x; at < x + step; at += point) {
          const Value a = Ring::load(at);
          const Value b = Ring::load(at + step);
          Ring::store(ring.limit(Ring::add(a, b)), at);
          Ring::store(ring.multiply(Ring::subtract(a, b), w), at + step);
        }
        continue;
      }
      const auto twiddles = Ring::four_way(inverse_twiddles_.data(), j);
      for (double* at = x; at < x + step; at += point) {
        const Four<Value> joined = ring.join(load_four(at, step), twiddles);
        store_four(joined, at, step);
        if constexpr (Ring::parts == 1)
          Ring::store(reduces ? ring.reduce(joined.a) : ring.limit(joined.a), at);
      }
    }
  }

  /// Makes point `number`, times `scale`, a factor for Ring::convolve. That entry holds y * factor
  /// and factor side by side, for each part, so x^i * factor mod x^W - y is a load that begins i
  /// lanes early.
  HWY_INLINE void write_entry(const double* from, size_t number, const Value& scale,
                              double* entry) const {
    const Ring ring(q_);
    const Value factor = ring.reduce(ring.multiply(Ring::load(from), scale));
    const Value turned = ring.reduce(ring.multiply(factor, twiddle(twiddles_, number / 2)));
    double parts[2 * point];
    Ring::store(number % 2 == 0 ? turned : Ring::subtract(Ring::subtract(factor, factor), turned),
                parts);
    Ring::store(factor, parts + point);
    for (size_t i = 0; i < 2 * Ring::parts; ++i)
      std::copy_n(parts + i % 2 * point + i / 2 * width, width, entry + i * width);
  }

 private:
  static HWY_INLINE Value twiddle(const std::vector<double>& table, size_t j) {
    return Ring::broadcast(table.data() + j * Ring::parts);
  }

  /// Levels go two at a time. If their number is odd, the single one waits until blocks fit the
  /// cache, where it costs no trip to memory.
  static size_t radix_of(size_t points) {
    return std::countr_zero(points) % 2 != 0 && fits_cache(points) ? 2 : 4;
  }

  static HWY_INLINE Four<Value> load_four(const double* from, size_t step) {
    return {Ring::load(from), Ring::load(from + step), Ring::load(from + 2 * step),
            Ring::load(from + 3 * step)};
  }

  static HWY_INLINE void store_four(const Four<Value>& x, double* to, size_t step) {
    Ring::store(x.a, to);
    Ring::store(x.b, to + step);
    Ring::store(x.c, to + 2 * step);
    Ring::store(x.d, to + 3 * step);
  }

  static HWY_INLINE void store_pair(const Value& a, const Value& b, double* to, size_t step) {
    Ring::store(Ring::add(a, b), to);
    Ring::store(Ring::subtract(a, b), to + step);
  }

  uint64_t q_;
  std::vector<double> twiddles_;
  std::vector<double> inverse_twiddles_;
};

/// Works on some blocks of one level of the tree, each with `size` coefficients: block 0 is mod
/// x^size - 1, block 1 mod x^size + 1, and block 2 mod x^size - i.
template <class Ring>
class FixedProduct {
  using Value = typename Ring::Value;
  static constexpr size_t width = lanes<double>;
  static constexpr size_t point = FastTransform<Ring>::point;

 public:
  /// For the blocks from `first` on, of which `factors` has the residues. `size` is a power of two
  /// of several vectors. Products come out divided by the number of blocks.
  FixedProduct(uint64_t q, size_t size, size_t first, std::span<const std::vector<double>> factors)
      : points_(size / width),
        first_point_(first * points_),
        transform_(q, (first + factors.size()) * points_),
        table_(storage_.reserve<double>(2 * factors.size() * points_ * point)) {
    const Value scale = Ring::broadcast(Ring::reciprocal(q, factors.size() * points_).data());
    std::vector<double> work(points_ * point);
    double* entry = table_;
    for (size_t block = first; block < first + factors.size(); ++block) {
      transform_.forward_all(factors[block - first].data(), work.data(), 1, points_, block);
      for (size_t i = 0; i < points_; ++i, entry += 2 * point)
        transform_.write_entry(&work[i * point], block * points_ + i, scale, entry);
    }
  }

  /// Replaces a block's residue of the terms by that of the product. Residues mod q come out below
  /// 2q in size, or for a small q below 2^52. `out` may be `terms`.
  HWY_NOINLINE void multiply(const double* terms, size_t block, double* out) const {
    convolve(terms, out, points_, block);
  }

  /// The memory that one of these takes, for two blocks of residues or one of complex numbers.
  static size_t bytes(size_t size) {
    return (4 * size + (Ring::parts == 1 ? 2 : 6) * size / width) * sizeof(double);
  }

 private:
  /// Depth first, so that each block is multiplied and comes back while it is in cache.
  void convolve(const double* from, double* x, size_t points, size_t block) const {
    if (transform_.fits_cache(points)) {
      transform_.forward_all(from, x, 1, points, block);
      pointwise(x, points, block * points);
      transform_.inverse_all(x, 1, points, block);
      return;
    }
    transform_.forward(from, x, 1, points, block);
    for (size_t i = 0; i < 4; ++i) {
      double* part = x + i * points / 4 * point;
      convolve(part, part, points / 4, 4 * block + i);
    }
    transform_.template inverse<true>(x, 1, points, block);
  }

  void pointwise(double* x, size_t points, size_t first) const {
    const Ring ring(transform_.modulus());
    const bool is_large = points_ * sizeof(Value) > tuning::l2_buffer_bytes;
    const double* factor = table_ + 2 * (first - first_point_) * point + width;
    for (size_t i = 0; i < points; i += 4, x += 4 * point, factor += 8 * point) {
      if (is_large) prefetch<Cache::second>(factor + 2 * points * point, 8 * sizeof(Value));
      ring.template convolve<4>(x, factor);
    }
  }

  size_t points_;  // in each block
  size_t first_point_;
  FastTransform<Ring> transform_;
  Scratch storage_;
  double* table_;
};

/// Numbers that equal a whole number mod p, from its residues mod both NTT primes. The first is
/// reduced. In Garner's form of the Chinese remainder theorem the whole is first + q0 t.
HWY_INLINE Doubles join_residues(const DoubleModulus& field, double first_prime_mod_p,
                                 Doubles first, Doubles second) {
  constexpr uint64_t inverse = power_mod(ntt_primes[0], ntt_primes[1] - 2, ntt_primes[1]);
  const DoubleModulus modulus(ntt_primes[1]);
  const Doubles t = modulus.reduce(
      modulus.multiply(hn::Sub(second, first), broadcast(centred(inverse, ntt_primes[1]))));
  return hn::Add(first, field.multiply(t, broadcast(first_prime_mod_p)));
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
