#include "kernels/cpu/generate/scale.hpp"

#include <cassert>

#include "kernels/cpu/preconditions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/generate/scale.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/multiply-inl.hpp"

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
    const Montgomery<T> field(modulus.prime());
    scaling.by(TimesByMontgomery<T>(field, Montgomery<T>::times_r(modulus, factor)));
  } else if (const ByteMultiples multiples(modulus, factor); modulus.prime() < 16) {
    scaling.by(TimesByTable(multiples));
  } else {
    scaling.by(TimesByNibbles(modulus.prime(), multiples));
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
