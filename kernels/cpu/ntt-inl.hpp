// Multiplication by a fixed polynomial mod an NTT prime below 2^48.
//
// A vector is a polynomial of degree below its width W, and the transform runs in y = x^W. So
// every butterfly is vertical with one twiddle for all lanes, and the price is a W by W product
// at each point. Block j of any level is the residue mod y^size - twiddle[j]^2.
#if defined(BINOMSEQ_NTT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_NTT_INL
#undef BINOMSEQ_NTT_INL
#else
#define BINOMSEQ_NTT_INL
#endif

#include <bit>
#include <vector>

#include "kernels/cpu/doubles-inl.hpp"
#include "kernels/cpu/scratch.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// The two largest primes below 2^48 with 2^33 dividing q - 1. 3 is a square mod neither.
inline constexpr uint64_t ntt_primes[] = {(32753ULL << 33) + 1, (32723ULL << 33) + 1};

inline uint64_t power_mod(uint64_t base, uint64_t exponent, uint64_t q) {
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
  /// `factor` has `size` coefficients, a power of two of several vectors. `work` is as long.
  FixedProduct(uint64_t q, const double* factor, size_t size, double* work)
      : q_(q),
        points_(size / width),
        twiddles_(twiddles(3)),
        inverse_twiddles_(twiddles(power_mod(3, q - 2, q))),
        table_(storage_.reserve<double>(4 * size)) {
    const DoubleModulus modulus(q);
    const Doubles scale = broadcast(centred(power_mod(2 * points_, q - 2, q), q));
    for (size_t half = 0; half < 2; ++half) {
      std::copy_n(factor, size, work);
      forward_all(work, 1, points_, half);
      for (size_t i = 0; i < points_; ++i) {
        const size_t point = half * points_ + i;
        const double y = point % 2 == 0 ? twiddles_[point / 2] : -twiddles_[point / 2];
        const Doubles value = modulus.reduce(modulus.multiply(load(work + i * width), scale));
        store(modulus.reduce(modulus.multiply(value, broadcast(y))), table_ + 2 * point * width);
        store(value, table_ + (2 * point + 1) * width);
      }
    }
  }

  /// The low `size` coefficients of terms * factor, as the residues nearest to zero. The product
  /// has twice that many, and the first level of its transform only copies: hence two halves.
  void multiply(const double* terms, double* out, double* work) const {
    const size_t size = points_ * width;
    convolve(std::copy_n(terms, size, out) - size, points_, 0);
    convolve(std::copy_n(terms, size, work) - size, points_, 1);
    const DoubleModulus modulus(q_);
    for (size_t i = 0; i < size; i += width) {
      store(modulus.reduce(hn::Add(load(out + i), load(work + i))), out + i);
    }
  }

 private:
  /// Powers of a root of unity in bit-reversed order: entry 2j squares to entry j.
  std::vector<double> twiddles(uint64_t non_square) const {
    const DoubleModulus modulus(q_);
    std::vector<double> table(points_ + width, 1);
    for (size_t known = 1; known < points_; known *= 2) {
      const Doubles root = broadcast(centred(power_mod(non_square, (q_ - 1) / known / 4, q_), q_));
      for (size_t i = 0; i < known; i += width) {
        store(modulus.reduce(modulus.multiply(load(&table[i]), root)), &table[known + i]);
      }
    }
    return table;
  }

  static size_t radix_of(size_t points) { return std::countr_zero(points) % 2 == 0 ? 4 : 2; }

  /// Depth first, so that each block is multiplied and comes back while it is in cache.
  void convolve(double* x, size_t points, size_t block) const {
    if (points * sizeof(Doubles) <= tuning::sweep_bytes) {
      forward_all(x, 1, points, block);
      pointwise(x, points, block * points);
      inverse_all(x, 1, points, block);
      return;
    }
    const size_t radix = radix_of(points);
    forward(x, 1, points, block);
    for (size_t i = 0; i < radix; ++i) {
      convolve(x + i * points / radix * width, points / radix, block * radix + i);
    }
    inverse(x, 1, points, block);
  }

  void forward_all(double* x, size_t blocks, size_t points, size_t first) const {
    if (points == 1) return;
    const size_t radix = radix_of(points);
    forward(x, blocks, points, first);
    forward_all(x, blocks * radix, points / radix, first * radix);
  }

  void inverse_all(double* x, size_t blocks, size_t points, size_t first) const {
    if (points == 1) return;
    const size_t radix = radix_of(points);
    inverse_all(x, blocks * radix, points / radix, first * radix);
    inverse(x, blocks, points, first);
  }

  /// One or two levels. Only the value that meets no twiddle is reduced; all stay below 2q.
  void forward(double* x, size_t blocks, size_t points, size_t first) const {
    const DoubleModulus m(q_);
    const size_t radix = radix_of(points);
    const size_t step = points / radix * width;
    for (size_t j = first; j < first + blocks; ++j, x += points * width) {
      const Doubles w = broadcast(twiddles_[j]);
      if (radix == 2) {
        for (double* at = x; at < x + step; at += width) {
          store_pair(m.reduce(load(at)), m.multiply(load(at + step), w), at, step);
        }
        continue;
      }
      const Doubles left = broadcast(twiddles_[2 * j]);
      const Doubles right = broadcast(twiddles_[2 * j + 1]);
      for (double* at = x; at < x + step; at += width) {
        const Doubles a = m.reduce(load(at));
        const Doubles b = load(at + step);
        const Doubles c = m.multiply(load(at + 2 * step), w);
        const Doubles d = m.multiply(load(at + 3 * step), w);
        store_pair(hn::Add(a, c), m.multiply(hn::Add(b, d), left), at, step);
        store_pair(hn::Sub(a, c), m.multiply(hn::Sub(b, d), right), at + 2 * step, step);
      }
    }
  }

  void inverse(double* x, size_t blocks, size_t points, size_t first) const {
    const DoubleModulus m(q_);
    const size_t radix = radix_of(points);
    const size_t step = points / radix * width;
    for (size_t j = first; j < first + blocks; ++j, x += points * width) {
      const Doubles w = broadcast(inverse_twiddles_[j]);
      if (radix == 2) {
        for (double* at = x; at < x + step; at += width) {
          const Doubles a = load(at);
          const Doubles b = load(at + step);
          store(m.reduce(hn::Add(a, b)), at);
          store(m.multiply(hn::Sub(a, b), w), at + step);
        }
        continue;
      }
      const Doubles left = broadcast(inverse_twiddles_[2 * j]);
      const Doubles right = broadcast(inverse_twiddles_[2 * j + 1]);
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
    for (size_t point = 0; point < points; ++point, x += width, factor += 2 * width) {
      prefetch(factor + 2 * points * width, 2 * sizeof(Doubles));
      Doubles sum = m.multiply(broadcast(x[0]), load(factor));
      for (size_t i = 1; i < width; ++i) {
        sum = hn::Add(sum, m.multiply(broadcast(x[i]), load(factor - i)));
      }
      store(m.reduce(sum), x);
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
