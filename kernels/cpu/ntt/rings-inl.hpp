// The two kinds of numbers that a fast transform runs on: residues mod a prime, and complex
// numbers. Each has a Value of one vector of coefficients, which takes `parts` vectors of doubles.
#if defined(BINOMSEQ_RINGS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_RINGS_INL
#undef BINOMSEQ_RINGS_INL
#else
#define BINOMSEQ_RINGS_INL
#endif

#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <vector>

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

/// The quarters of a block, which two levels of the transform `split` and the inverse `join`.
template <class Value>
struct Four {
  Value a;
  Value b;
  Value c;
  Value d;
};

/// Mod a prime q < 2^48. A `small` one is below 2^32, where sums have so much room that only
/// products are reduced: they grow by q a level on the way down, and on the way up no value passes
/// q times the points that fit the cache.
template <bool small>
class Residues {
 public:
  using Value = Doubles;
  static constexpr size_t parts = 1;

  explicit Residues(uint64_t q) : modulus_(q) {}

  static HWY_INLINE Value load(const double* from) { return HWY_NAMESPACE::load(from); }
  static HWY_INLINE void store(Value x, double* to) { HWY_NAMESPACE::store(x, to); }
  static HWY_INLINE Value broadcast(const double* from) { return HWY_NAMESPACE::broadcast(*from); }
  static HWY_INLINE Value add(Value a, Value b) { return hn::Add(a, b); }
  static HWY_INLINE Value subtract(Value a, Value b) { return hn::Sub(a, b); }

  HWY_INLINE Value multiply(Value a, Value b) const { return modulus_.multiply(a, b); }
  HWY_INLINE Value reduce(Value a) const { return modulus_.reduce(a); }
  /// For the one value of a butterfly that meets no twiddle.
  HWY_INLINE Value limit(Value a) const { return small ? a : reduce(a); }

  /// A block's twiddle, and those of its two halves.
  struct Twiddles {
    Value whole;
    Value left;
    Value right;
  };
  static HWY_INLINE Twiddles four_way(const double* table, size_t block) {
    return {broadcast(table + block), broadcast(table + 2 * block),
            broadcast(table + 2 * block + 1)};
  }

  /// Residues mod a large q stay below 2q.
  HWY_INLINE Four<Value> split(const Four<Value>& x, const Twiddles& by) const {
    const Value a = limit(x.a);
    const Value c = multiply(x.c, by.whole);
    const Value d = multiply(x.d, by.whole);
    const Value left = multiply(add(x.b, d), by.left);
    const Value right = multiply(subtract(x.b, d), by.right);
    return {add(add(a, c), left), subtract(add(a, c), left), add(subtract(a, c), right),
            subtract(subtract(a, c), right)};
  }

  /// The first result still needs limiting.
  HWY_INLINE Four<Value> join(const Four<Value>& x, const Twiddles& by) const {
    const Value a = add(x.a, x.b);
    const Value b = multiply(subtract(x.a, x.b), by.left);
    const Value c = add(x.c, x.d);
    const Value d = multiply(subtract(x.c, x.d), by.right);
    return {add(a, c), add(b, d), multiply(subtract(a, c), by.whole),
            multiply(subtract(b, d), by.whole)};
  }

  /// See DoubleModulus::convolve.
  template <size_t count>
  HWY_INLINE void convolve(double* a, const double* b) const {
    modulus_.convolve<count>(a, b);
  }

  /// Powers of a root of unity, or of its inverse, in bit-reversed order: entry 2j squares to j.
  static std::vector<double> twiddles(uint64_t q, size_t count, bool inverse) {
    uint64_t root = 2;
    while (power_mod(root, (q - 1) / 2, q) == 1) ++root;  // no square, so its order is even enough
    if (inverse) root = power_mod(root, q - 2, q);
    const Residues ring(q);
    std::vector<double> table(count + lanes<double>, 1);
    for (size_t known = 1; known < count; known *= 2) {
      const double step = centred(power_mod(root, (q - 1) / known / 4, q), q);
      for (size_t i = 0; i < known; i += lanes<double>)
        store(ring.reduce(ring.multiply(load(&table[i]), broadcast(&step))), &table[known + i]);
    }
    return table;
  }

  static std::array<double, 1> reciprocal(uint64_t q, size_t n) {
    return {centred(power_mod(n, q - 2, q), q)};
  }

 private:
  DoubleModulus modulus_;
};

/// A vector of real parts, and then one of imaginary parts. Values are built anew and never copied,
/// as GCC would copy them through memory, 16 bytes at a time.
class ComplexNumbers {
  static constexpr size_t width = lanes<double>;

 public:
  struct Value {
    Doubles re;
    Doubles im;
  };
  static constexpr size_t parts = 2;

  explicit ComplexNumbers(uint64_t /*q*/) {}

  static HWY_INLINE Value load(const double* from) {
    return {HWY_NAMESPACE::load(from), HWY_NAMESPACE::load(from + width)};
  }
  static HWY_INLINE void store(const Value& x, double* to) {
    HWY_NAMESPACE::store(x.re, to);
    HWY_NAMESPACE::store(x.im, to + width);
  }
  static HWY_INLINE Value broadcast(const double* from) {
    return {HWY_NAMESPACE::broadcast(from[0]), HWY_NAMESPACE::broadcast(from[1])};
  }
  static HWY_INLINE Value add(const Value& a, const Value& b) {
    return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)};
  }
  static HWY_INLINE Value subtract(const Value& a, const Value& b) {
    return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)};
  }

  static HWY_INLINE Value multiply(const Value& a, const Value& b) {
    return {hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
            hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im))};
  }
  static HWY_INLINE Value reduce(const Value& a) { return {a.re, a.im}; }
  static HWY_INLINE Value limit(const Value& a) { return {a.re, a.im}; }

  /// The right half's twiddle is i times the left one's, and i costs nothing. So three products do,
  /// by the powers of the left one.
  struct Twiddles {
    Value once;
    Value squared;
    Value cubed;
  };
  static HWY_INLINE Twiddles four_way(const double* table, size_t block) {
    const double* whole = table + parts * block;
    const double* left = table + parts * 2 * block;
    return {broadcast(left), broadcast(whole), multiply(broadcast(left), broadcast(whole))};
  }

  static HWY_INLINE Four<Value> split(const Four<Value>& x, const Twiddles& by) {
    const Value b = multiply(x.b, by.once);
    const Value c = multiply(x.c, by.squared);
    const Value d = multiply(x.d, by.cubed);
    return {add(add(x.a, c), add(b, d)), subtract(add(x.a, c), add(b, d)),
            plus_i_times(subtract(x.a, c), subtract(b, d)),
            minus_i_times(subtract(x.a, c), subtract(b, d))};
  }

  static HWY_INLINE Four<Value> join(const Four<Value>& x, const Twiddles& by) {
    const Value a = add(x.a, x.b);
    const Value b = subtract(x.a, x.b);
    const Value c = add(x.c, x.d);
    const Value d = subtract(x.c, x.d);
    return {add(a, c), multiply(minus_i_times(b, d), by.once), multiply(subtract(a, c), by.squared),
            multiply(plus_i_times(b, d), by.cubed)};
  }

  /// As DoubleModulus::convolve, with the imaginary parts of b two vectors after the real ones.
  template <size_t count>
  static HWY_INLINE void convolve(double* a, const double* b) {
    Value sums[count];
#pragma GCC unroll 8
    for (size_t i = 0; i < width; ++i) {
#pragma GCC unroll 4
      for (size_t j = 0; j < count; ++j) {
        const Value x{HWY_NAMESPACE::broadcast(a[2 * j * width + i]),
                      HWY_NAMESPACE::broadcast(a[(2 * j + 1) * width + i])};
        const Value y{HWY_NAMESPACE::load(b + 4 * j * width - i),
                      HWY_NAMESPACE::load(b + (4 * j + 2) * width - i)};
        sums[j] = i == 0 ? multiply(x, y)
                         : Value{hn::NegMulAdd(x.im, y.im, hn::MulAdd(x.re, y.re, sums[j].re)),
                                 hn::MulAdd(x.im, y.re, hn::MulAdd(x.re, y.im, sums[j].im))};
      }
    }
#pragma GCC unroll 4
    for (size_t j = 0; j < count; ++j) store(sums[j], a + 2 * j * width);
  }

  /// In the same order. Long doubles make each right to its last bit, as the error bound needs.
  static std::vector<double> twiddles(uint64_t /*q*/, size_t count, bool inverse) {
    static_assert(std::numeric_limits<long double>::digits >= 64,
                  "the error bound needs each twiddle right to half a unit of a double");
    std::vector<double> table;
    for (size_t j = 0; j < count; ++j) {
      long double turn = 0;
      for (size_t bit = 1; bit <= j; bit *= 2) turn += (j & bit) != 0 ? 0.5L / bit : 0;
      const long double angle = (inverse ? -turn : turn) * std::numbers::pi_v<long double>;
      table.insert(table.end(),
                   {static_cast<double>(std::cos(angle)), static_cast<double>(std::sin(angle))});
    }
    return table;
  }

  static std::array<double, 2> reciprocal(uint64_t /*q*/, size_t n) {
    return {1 / static_cast<double>(n), 0};
  }

 private:
  static HWY_INLINE Value plus_i_times(const Value& a, const Value& b) {
    return {hn::Sub(a.re, b.im), hn::Add(a.im, b.re)};
  }
  static HWY_INLINE Value minus_i_times(const Value& a, const Value& b) {
    return {hn::Add(a.re, b.im), hn::Sub(a.im, b.re)};
  }
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
