#include "kernels/cpu/generate/scale.hpp"

#include <cassert>

#include "kernels/cpu/preconditions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/generate/scale.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

template <class T>
struct TimesZero {
  HWY_INLINE Vector<T> operator()(Vector<T> /*x*/) const { return hn::Zero(Tag<T>{}); }
};

template <class T>
struct TimesOne {
  HWY_INLINE Vector<T> operator()(Vector<T> x) const { return x; }
};

/// The multiples of `factor` mod p, as a table for a byte shuffle.
HWY_INLINE Vector<uint8_t> multiples(const Modulus& modulus, uint32_t factor) {
  HWY_ALIGN uint8_t table[16] = {};
  for (size_t i = 1; i < 16; ++i) table[i] = modulus.add(table[i - 1], factor);
  return hn::LoadDup128(Tag<uint8_t>{}, table);
}

/// p < 16: one look-up.
struct TimesByTable {
  Vector<uint8_t> table;
  HWY_INLINE Vector<uint8_t> operator()(Vector<uint8_t> x) const {
    return hn::TableLookupBytes(table, x);
  }
};

/// Other bytes: a look-up per nibble.
struct TimesByNibbles {
  TimesByNibbles(const Modulus& modulus, uint32_t factor)
      : field(modulus.prime()),
        low(multiples(modulus, factor)),
        high(multiples(modulus, modulus.multiply(factor, 16))) {}

  HWY_INLINE Vector<uint8_t> operator()(Vector<uint8_t> x) const {
    return field.add(hn::TableLookupBytes(low, hn::And(x, hn::Set(Tag<uint8_t>{}, 15))),
                     hn::TableLookupBytes(high, hn::ShiftRight<4>(x)));
  }

  WidePrime<Tag<uint8_t>> field;
  Vector<uint8_t> low;
  Vector<uint8_t> high;
};

/// 16 and 32 bits: Montgomery's product, with both constants that depend on the factor prepared.
template <class T>
struct TimesByMontgomery {
  TimesByMontgomery(const Modulus& modulus, uint32_t factor) : field(modulus.prime()) {
    const uint32_t shifted = modulus.reduce(uint64_t{factor} << (8 * sizeof(T)));
    times = hn::Set(Tag<T>{}, static_cast<T>(shifted));
    times_over_prime =
        hn::Set(Tag<T>{}, static_cast<T>(shifted * inverse_mod_word(modulus.prime())));
  }

  HWY_INLINE Vector<T> operator()(Vector<T> x) const {
    return field.subtract(high_half(x, times),
                          high_half(hn::Mul(x, times_over_prime), field.prime));
  }

  /// `same` has one value in all lanes.
  static HWY_INLINE Vector<T> high_half(Vector<T> x, Vector<T> same) {
    if constexpr (sizeof(T) == 2) {
      return hn::MulHigh(x, same);
    } else {
      const Tag<T> d;
      const auto odd = hn::BitCast(d, hn::ShiftRight<32>(hn::BitCast(Tag<uint64_t>{}, x)));
      return hn::OddEven(hn::BitCast(d, hn::MulEven(odd, same)),
                         hn::BitCast(d, hn::ShiftRight<32>(hn::MulEven(x, same))));
    }
  }

  WidePrime<Tag<T>> field;
  Vector<T> times;
  Vector<T> times_over_prime;
};

template <class T>
struct Scaling {
  uint32_t prime;
  const T* in;
  T* out;
  size_t count;
  Write write;

  template <class Times>
  void by(const Times times) const {
    const Tag<T> d;
    const T* const from = in;
    T* const to = out;
    size_t at = 0;
    if (write == Write::stream) {
      constexpr size_t line_elements = tuning::cache_line / sizeof(T);
      at = std::min(count, bytes_to_next_line(to) / sizeof(T));
      unaligned(times, 0, at);
      for (const size_t end = at + (count - at) / line_elements * line_elements; at < end;
           at += lanes<T>) {
        hn::Stream(times(hn::LoadU(d, from + at)), d, to + at);
      }
    }
    unaligned(times, at, count);
  }

 private:
  template <class Times>
  HWY_NOINLINE void unaligned(const Times times, size_t at, size_t end) const {
    const Scaling self = *this;  // stores of bytes could change the members
    for (; at + lanes<T> <= end; at += lanes<T>) self.one(times, self.in + at, self.out + at);
    if (at == end) return;
    T from[lanes<T>] = {};
    T to[lanes<T>] = {};
    std::copy(in + at, in + end, from);
    if (write == Write::add) std::copy(out + at, out + end, to);
    one(times, from, to);
    std::copy_n(to, end - at, out + at);
  }

  template <class Times>
  HWY_INLINE void one(const Times& times, const T* from, T* to) const {
    const Tag<T> d;
    Vector<T> x = times(hn::LoadU(d, from));
    if (write == Write::add) {
      const Vector<T> old = hn::LoadU(d, to);
      x = prime == 2 ? hn::Xor(x, old) : WidePrime<Tag<T>>(prime).add(x, old);
    }
    hn::StoreU(x, d, to);
  }
};

template <class T>
void scale_of(const Modulus& modulus, uint32_t factor, const void* in, void* out, size_t count,
              Write write) {
  const Scaling<T> scaling{modulus.prime(), static_cast<const T*>(in), static_cast<T*>(out), count,
                           write};
  if (factor == 0) {
    if (write != Write::add) scaling.by(TimesZero<T>{});
  } else if (factor == 1) {
    scaling.by(TimesOne<T>{});
  } else if constexpr (sizeof(T) > 1) {
    scaling.by(TimesByMontgomery<T>(modulus, factor));
  } else if (modulus.prime() < 16) {
    scaling.by(TimesByTable{multiples(modulus, factor)});
  } else {
    scaling.by(TimesByNibbles(modulus, factor));
  }
}

void scale(const Modulus& modulus, TermType type, uint32_t factor, const void* in, void* out,
           size_t count, Write write) {
  with_element_type(type, [&]<class T>(T) { scale_of<T>(modulus, factor, in, out, count, write); });
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(scale);

void scale(const Modulus& modulus, TermType type, uint32_t factor, const void* in, void* out,
           size_t count, Write write) {
  assert(holds_residues(type, modulus.prime()) && factor < modulus.prime());
  HWY_DYNAMIC_DISPATCH(scale)(modulus, type, factor, in, out, count, write);
}

void finish_streaming() { hwy::FlushStream(); }

}  // namespace binomseq::cpu
#endif
