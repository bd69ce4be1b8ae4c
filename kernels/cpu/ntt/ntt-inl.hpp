// Multiplication by a fixed polynomial mod an NTT prime below 2^48.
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

#include <bit>
#include <vector>

#include "kernels/cpu/scratch.hpp"
#include "kernels/cpu/simd/doubles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

constexpr uint64_t power_mod(uint64_t base, uint64_t exponent, uint64_t q) {
  __extension__ using Wide = unsigned __int128;
  uint64_t result = 1;
  for (; exponent != 0; exponent /= 2, base = Wide{base} * base % q) {
    if (exponent % 2 != 0) result = Wide{result} * base % q;
  }
  return result;
}

inline double centred(uint64_t residue, uint64_t q) {
  return static_cast<double>(residue) - (residue > q / 2 ? static_cast<double>(q) : 0);
}

class FixedProduct {
  static constexpr size_t width = lanes<double>;

 public:
  /// `factor` has `size` coefficients, a power of two of several vectors.
  FixedProduct(uint64_t q, const double* factor, size_t size)
      : q_(q),
        points_(size / width),
        twiddles_(twiddles(3)),
        inverse_twiddles_(twiddles(power_mod(3, q - 2, q))),
        table_(storage_.reserve<double>(table_doubles(size))) {
    const DoubleModulus modulus(q);
    const Doubles scale = broadcast(centred(power_mod(2 * points_, q - 2, q), q));
    double* work = table_ + 3 * size;  // the table overwrites only what has been read of this
    for (size_t half = 0; half < 2; ++half) {
      forward_all(factor, work, 1, points_, half);
      for (size_t i = 0; i < points_; ++i) {
        const size_t point = half * points_ + i;
        const double y = point % 2 == 0 ? twiddles_[point / 2] : -twiddles_[point / 2];
        const Doubles value = modulus.reduce(modulus.multiply(load(work + i * width), scale));
        store(modulus.reduce(modulus.multiply(value, broadcast(y))), table_ + 2 * point * width);
        store(value, table_ + (2 * point + 1) * width);
      }
    }
  }

  /// Computes one half: the product mod x^size - 1 for `half` 0, or mod x^size + 1 for 1, divided
  /// by two. With the whole product as low + x^size high, these are (low + high) / 2 and (low -
  /// high) / 2. So their sum is the low `size` coefficients, and is below 4q in size. `out` may be
  /// `terms`.
  void multiply(const double* terms, size_t half, double* out) const {
    convolve(terms, out, points_, half);
  }

  /// The memory that one of these takes.
  static size_t bytes(size_t size) {
    return (table_doubles(size) + 2 * twiddle_count(size / width)) * sizeof(double);
  }

 private:
  /// Two halves, with two vectors for each point.
  static size_t table_doubles(size_t size) { return 4 * size; }
  static size_t twiddle_count(size_t points) { return points + width; }

  /// Powers of a root of unity in bit-reversed order: entry 2j squares to entry j.
  std::vector<double> twiddles(uint64_t non_square) const {
    const DoubleModulus modulus(q_);
    std::vector<double> table(twiddle_count(points_), 1);
    for (size_t known = 1; known < points_; known *= 2) {
      const Doubles root = broadcast(centred(power_mod(non_square, (q_ - 1) / known / 4, q_), q_));
      for (size_t i = 0; i < known; i += width) {
        store(modulus.reduce(modulus.multiply(load(&table[i]), root)), &table[known + i]);
      }
    }
    return table;
  }

  static bool fits_cache(size_t points) { return points * sizeof(Doubles) <= tuning::sweep_bytes; }

  /// Levels go two at a time. If their number is odd, the single one waits until blocks fit the
  /// cache, where it costs no trip to memory.
  static size_t radix_of(size_t points) {
    return std::countr_zero(points) % 2 != 0 && fits_cache(points) ? 2 : 4;
  }

  /// Depth first, so that each block is multiplied and comes back while it is in cache.
  void convolve(const double* from, double* x, size_t points, size_t block) const {
    if (fits_cache(points)) {
      forward_all(from, x, 1, points, block);
      pointwise(x, points, block * points);
      inverse_all(x, 1, points, block);
      return;
    }
    forward(from, x, 1, points, block);
    for (size_t i = 0; i < 4; ++i) {
      double* part = x + i * points / 4 * width;
      convolve(part, part, points / 4, 4 * block + i);
    }
    inverse(x, 1, points, block);
  }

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
    inverse(x, blocks, points, first);
  }

  /// One or two levels. Only the value that meets no twiddle is reduced; all stay below 2q.
  void forward(const double* from, double* x, size_t blocks, size_t points, size_t first) const {
    const DoubleModulus m(q_);
    const double* twiddles = twiddles_.data();
    const size_t radix = radix_of(points);
    const size_t step = points / radix * width;
    for (size_t j = first, start = 0; j < first + blocks; ++j, start += points * width) {
      const Doubles w = broadcast(twiddles[j]);
      if (radix == 2) {
        for (size_t at = start; at < start + step; at += width) {
          store_pair(m.reduce(load(from + at)), m.multiply(load(from + at + step), w), x + at,
                     step);
        }
        continue;
      }
      const Doubles left = broadcast(twiddles[2 * j]);
      const Doubles right = broadcast(twiddles[2 * j + 1]);
      for (size_t at = start; at < start + step; at += width) {
        const Doubles a = m.reduce(load(from + at));
        const Doubles b = load(from + at + step);
        const Doubles c = m.multiply(load(from + at + 2 * step), w);
        const Doubles d = m.multiply(load(from + at + 3 * step), w);
        store_pair(hn::Add(a, c), m.multiply(hn::Add(b, d), left), x + at, step);
        store_pair(hn::Sub(a, c), m.multiply(hn::Sub(b, d), right), x + at + 2 * step, step);
      }
    }
  }

  void inverse(double* x, size_t blocks, size_t points, size_t first) const {
    const DoubleModulus m(q_);
    const double* twiddles = inverse_twiddles_.data();
    const size_t radix = radix_of(points);
    const size_t step = points / radix * width;
    for (size_t j = first; j < first + blocks; ++j, x += points * width) {
      const Doubles w = broadcast(twiddles[j]);
      if (radix == 2) {
        for (double* at = x; at < x + step; at += width) {
          const Doubles a = load(at);
          const Doubles b = load(at + step);
          store(m.reduce(hn::Add(a, b)), at);
          store(m.multiply(hn::Sub(a, b), w), at + step);
        }
        continue;
      }
      const Doubles left = broadcast(twiddles[2 * j]);
      const Doubles right = broadcast(twiddles[2 * j + 1]);
      for (double* at = x; at < x + step; at += width) {
        const Doubles a = hn::Add(load(at), load(at + step));
        const Doubles b = m.multiply(hn::Sub(load(at), load(at + step)), left);
        const Doubles c = hn::Add(load(at + 2 * step), load(at + 3 * step));
        const Doubles d = m.multiply(hn::Sub(load(at + 2 * step), load(at + 3 * step)), right);
        store(m.reduce(hn::Add(a, c)), at);
        store(hn::Add(b, d), at + step);
        store(m.multiply(hn::Sub(a, c), w), at + 2 * step);
        store(m.multiply(hn::Sub(b, d), w), at + 3 * step);
      }
    }
  }

  static HWY_INLINE void store_pair(Doubles a, Doubles b, double* to, size_t step) {
    store(hn::Add(a, b), to);
    store(hn::Sub(a, b), to + step);
  }

  /// A point's table holds y * factor and factor side by side, so x^i * factor mod x^W - y is a
  /// load that begins i lanes early.
  void pointwise(double* x, size_t points, size_t first) const {
    const DoubleModulus m(q_);
    const double* factor = table_ + (2 * first + 1) * width;
    for (size_t point = 0; point < points; point += 4, x += 4 * width, factor += 8 * width) {
      prefetch<Cache::second>(factor + 2 * points * width, 8 * sizeof(Doubles));
      m.convolve<4>(x, factor);
    }
  }

  uint64_t q_;
  size_t points_;  // in each half
  std::vector<double> twiddles_;
  std::vector<double> inverse_twiddles_;
  Scratch storage_;
  double* table_;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
