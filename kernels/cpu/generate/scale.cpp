#include "kernels/cpu/generate/scale.hpp"

#include <cassert>
#include <utility>
#include <vector>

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

template <class T, class MakeTimes>
HWY_FLATTEN void stream_tiles_by(const Modulus& modulus, const ScaledTiles job, T* out,
                                 const MakeTimes& make_times) {
  const Tag<T> d;
  const auto* tile = static_cast<const T*>(job.tile);
  const auto write_singly = [&](size_t begin, size_t end) {
    for (size_t at = job.from + begin; at < job.from + end; ++at)
      out[at - job.from] = modulus.multiply(job.factors[at / job.period], tile[at % job.period]);
  };
  const size_t head = std::min(job.count, bytes_to_next_line(out) / sizeof(T));
  const size_t end = head + (job.count - head) / lanes<T> * lanes<T>;
  write_singly(0, head);
  write_singly(end, job.count);

  // The vector that a tile leaves unfinished has `own` lanes of that tile.
  auto unfinished = hn::Zero(d);
  size_t own = 0;
  const uint32_t* factor = job.factors + (job.from + head) / job.period;
  for (size_t at = head, place = (job.from + head) % job.period; at < end; ++factor) {
    const auto times = make_times(*factor);
    if (own != 0) {
      const auto x = times(hn::LoadU(d, tile + job.period - own));
      hn::Stream(hn::IfThenElse(hn::FirstN(d, own), unfinished, x), d, out + at);
      at += lanes<T>;
      place = lanes<T> - own;
    }
    const size_t stop = std::min(end, at + (job.period - place) / lanes<T> * lanes<T>);
    for (; at < stop; at += lanes<T>, place += lanes<T>)
      hn::Stream(times(hn::LoadU(d, tile + place)), d, out + at);
    own = job.period - std::exchange(place, 0);
    unfinished = times(hn::LoadU(d, tile + job.period - own));
  }
}

template <class T>
void stream_tiles_of(const Modulus& modulus, const ScaledTiles& job, T* out) {
  if constexpr (sizeof(T) == 1) {
    std::vector<ByteMultiples> multiples;
    for (uint32_t factor = 0; factor < modulus.prime(); ++factor)
      multiples.emplace_back(modulus, factor);
    stream_tiles_by(modulus, job, out, [&](uint32_t factor) HWY_ATTR {
      return TimesByNibbles(modulus.prime(), multiples[factor]);
    });
  } else {
    stream_tiles_by(modulus, job, out, [&](uint32_t factor) HWY_ATTR {
      return TimesByMontgomery<T>(Montgomery<T>(modulus.prime()),
                                  Montgomery<T>::times_r(modulus, factor));
    });
  }
}

void stream_tiles(const Modulus& modulus, const ScaledTiles& tiles, void* out) {
  with_element_type(tiles.type,
                    [&]<class T>(T) { stream_tiles_of(modulus, tiles, static_cast<T*>(out)); });
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(scale);
HWY_EXPORT(stream_tiles);

void scale(const Modulus& modulus, TermType type, uint32_t factor, const void* in, void* out,
           size_t count, Write write) {
  assert(holds_residues(type, modulus.prime()) && factor < modulus.prime());
  HWY_DYNAMIC_DISPATCH(scale)(modulus, type, factor, in, out, count, write);
}

void stream_tiles(const Modulus& modulus, const ScaledTiles& tiles, void* out) {
  assert(tiles.type != TermType::bit && modulus.prime() != 2 && tiles.from < tiles.period);
  assert(bytes_of(tiles.type, tiles.period) >= tuning::cache_line);
  HWY_DYNAMIC_DISPATCH(stream_tiles)(modulus, tiles, out);
}

void finish_streaming() { hwy::FlushStream(); }

}  // namespace binomseq::cpu
#endif
