// Vector products mod p on whole-number lanes: by byte shuffles for p < 256, and by Montgomery's
// method on 16 and 32 bits.
#if defined(BINOMSEQ_MULTIPLY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_MULTIPLY_INL
#undef BINOMSEQ_MULTIPLY_INL
#else
#define BINOMSEQ_MULTIPLY_INL
#endif

#include "kernels/common/byte_multiples.hpp"
#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// p < 16: one look-up.
struct TimesByTable {
  explicit TimesByTable(const ByteMultiples& multiples)
      : table(hn::LoadDup128(Tag<uint8_t>{}, multiples.low)) {}

  HWY_INLINE Vector<uint8_t> operator()(Vector<uint8_t> x) const {
    return hn::TableLookupBytes(table, x);
  }

  Vector<uint8_t> table;
};

/// Other bytes: a look-up per nibble.
struct TimesByNibbles {
  TimesByNibbles(uint32_t prime, const ByteMultiples& multiples)
      : field(prime),
        low(hn::LoadDup128(Tag<uint8_t>{}, multiples.low)),
        high(hn::LoadDup128(Tag<uint8_t>{}, multiples.high)) {}

  HWY_INLINE Vector<uint8_t> operator()(Vector<uint8_t> x) const {
    return field.add(hn::TableLookupBytes(low, hn::And(x, hn::Set(Tag<uint8_t>{}, 15))),
                     hn::TableLookupBytes(high, hn::ShiftRight<4>(x)));
  }

  WidePrime<Tag<uint8_t>> field;
  Vector<uint8_t> low;
  Vector<uint8_t> high;
};

/// a b / R mod an odd p, where R is 2^16 or 2^32, the range of a lane. With m = a b / p mod R, the
/// products a b and m p have the same low half, so their high halves differ by (a b - m p) / R.
template <class T>
struct Montgomery {
  using V = Vector<T>;
  static constexpr Tag<T> d{};

  explicit Montgomery(uint32_t p)
      : field(p), inverse(hn::Set(d, static_cast<T>(inverse_mod_word(p)))) {}

  /// x R mod p: the factor that multiplies by x.
  static uint32_t times_r(const Modulus& modulus, uint32_t x) {
    return modulus.reduce(uint64_t{x} << 8 * sizeof(T));
  }

  /// One of a and b is below p.
  HWY_INLINE V multiply(V a, V b) const {
    if constexpr (sizeof(T) == 2) {
      return multiply(a, b, hn::Mul(b, inverse));
    } else {
      const auto even = hn::MulEven(a, b);
      const auto odd = hn::MulEven(odd_lanes(a), odd_lanes(b));
      const auto m_p = [&](Vector<uint64_t> product) HWY_ATTR {
        return hn::MulEven(hn::BitCast(d, hn::MulEven(hn::BitCast(d, product), inverse)),
                           field.prime);
      };
      return field.subtract(high_halves(even, odd), high_halves(m_p(even), m_p(odd)));
    }
  }

  /// The same where b / p mod R is known. For 32 bits, b has one value in all lanes.
  HWY_INLINE V multiply(V a, V b, V b_over_p) const {
    return field.subtract(high_product(a, b), high_product(hn::Mul(a, b_over_p), field.prime));
  }

  WidePrime<Tag<T>> field;
  V inverse;  ///< 1 / p mod R

 private:
  static HWY_INLINE V odd_lanes(V x) {
    return hn::BitCast(d, hn::ShiftRight<32>(hn::BitCast(Tag<uint64_t>{}, x)));
  }

  static HWY_INLINE V high_halves(Vector<uint64_t> even, Vector<uint64_t> odd) {
    return hn::OddEven(hn::BitCast(d, odd), odd_lanes(hn::BitCast(d, even)));
  }

  static HWY_INLINE V high_product(V x, V same) {
    if constexpr (sizeof(T) == 2) {
      return hn::MulHigh(x, same);
    } else {
      return high_halves(hn::MulEven(x, same), hn::MulEven(odd_lanes(x), same));
    }
  }
};

/// x * factor / R, for 16 and 32 bits.
template <class T>
struct TimesByMontgomery {
  TimesByMontgomery(const Montgomery<T>& arithmetic, uint32_t factor)
      : field(arithmetic),
        times(hn::Set(Tag<T>{}, static_cast<T>(factor))),
        times_over_prime(hn::Mul(times, field.inverse)) {}

  HWY_INLINE Vector<T> operator()(Vector<T> x) const {
    return field.multiply(x, times, times_over_prime);
  }

  Montgomery<T> field;
  Vector<T> times;
  Vector<T> times_over_prime;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
