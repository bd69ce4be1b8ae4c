// The low stages (see staged.cpp) for p = 3 on large batches. A stage takes three terms that lie
// `place` apart to their differences:
//
//     (a, b, c)  ->  (a, b - a, c - 2b + a),  where -2 = 1
//
// A term needs two bits, so a group is cut into eight equal parts, and the terms at the same place
// of all eight share one byte in each of two bit planes. Transposing and adding then touch a
// quarter of the bytes, which repays the packing. A group is:
//
// 1. packed into the planes, as strips of 243 terms, at most one strip per lane;
// 2. transposed, so that lanes run across strips;
// 3. taken through up to five stages within the strips;
// 4. transposed back;
// 5. taken through the stages across strips, if blocks are longer than 243;
// 6. unpacked.
#if defined(BINOMSEQ_TERNARY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_TERNARY_INL
#undef BINOMSEQ_TERNARY_INL
#else
#define BINOMSEQ_TERNARY_INL
#endif

#include "kernels/cpu/transform/transposed-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

class TernaryStages {
  using V = Vector<uint8_t>;
  static constexpr Tag<uint8_t> d{};
  static constexpr size_t width = lanes<uint8_t>;
  static constexpr size_t pitch = 256;
  static constexpr size_t plane = pitch * width;  // bytes: a strip per lane

 public:
  static constexpr size_t strip = 243;  ///< terms that are transposed together

  TernaryStages(const Stages& stages, size_t span)
      : composes_(stages.direction == Direction::compose),
        span_(power_dividing(3, span, strip * width)),
        strips_(width / divide_up(span_, strip) * divide_up(span_, strip)) {}

  size_t span() const { return span_; }
  size_t group() const { return 8 * strips_ * strip; }
  static size_t work_elements() { return 4 * plane; }

  auto with_work(uint8_t* work) const {
    return [*this, work](const uint8_t* in, uint8_t* out, MemoryOverlap& overlap) HWY_ATTR {
      return composes_ ? run<Direction::compose>(in, out, work, overlap)
                       : run<Direction::decompose>(in, out, work, overlap);
    };
  }

 private:
  /// 0, 1 and 2 are 00, 10 and 11. Sums and differences then take six operations (Boothby and
  /// Bradshaw, "Bitslicing and the Method of Four Russians over larger finite fields").
  struct Trits {
    V nonzero;
    V two;

    static HWY_INLINE Trits load(const uint8_t* at) {
      return {hn::Load(d, at), hn::Load(d, at + plane)};
    }
    HWY_INLINE void store(uint8_t* at) const {
      hn::Store(nonzero, d, at);
      hn::Store(two, d, at + plane);
    }

    HWY_INLINE Trits plus(const Trits& other) const {
      const V s = hn::Xor(nonzero, other.two);
      const V t = hn::Xor(two, other.nonzero);
      return {hn::Or(hn::Xor(s, two), hn::Xor(t, other.two)), hn::And(s, t)};
    }
    HWY_INLINE Trits minus(const Trits& other) const {
      const V t = hn::Xor(nonzero, other.nonzero);
      return {hn::Or(t, hn::Xor(two, other.two)),
              hn::And(hn::Xor(t, other.two), hn::Xor(two, other.nonzero))};
    }
  };

  /// A full group is 8 * 243 = 1944 vectors. So that many should be prefetched while it runs, and
  /// that many earlier results streamed. The counts given to `overlap` share this work among the
  /// loops:
  ///
  ///     loop            iterations   stream_next   prefetch_next
  ///     pack                   256     3 ->  768       1 ->  256
  ///     transpose in            32    14 ->  448       8 ->  256
  ///     five stages            405     1 ->  405       1 ->  405
  ///     transpose out           32    14 ->  448       8 ->  256
  ///     unpack                 256                     3 ->  768
  ///     total                               2069            1941
  ///
  /// Unpacking overwrites the earlier results, so it streams none. The counts only affect speed,
  /// since `stream_until` writes whatever is left.
  template <Direction direction>
  HWY_NOINLINE bool run(const uint8_t* in, uint8_t* out, uint8_t* work,
                        MemoryOverlap& shared) const {
    uint8_t* vectors = work + 2 * plane;
    MemoryOverlap overlap = shared;
    const bool in_range = pack(in, strips_, work, overlap);
    for (size_t at = 0; at < 2 * pitch; at += 16) {
      overlap.stream_next<14>();
      overlap.prefetch_next<8>();
      transpose_in(work + at / pitch * plane, pitch, at % pitch, vectors + at / pitch * plane);
    }
    stages<direction>(vectors, strip * width, width, std::min(span_, strip), overlap);
    for (size_t at = 0; at < 2 * pitch; at += 16) {
      overlap.stream_next<14>();
      overlap.prefetch_next<8>();
      transpose_out(vectors + at / pitch * plane, at % pitch, work + at / pitch * plane, pitch);
    }
    stages<direction>(work, strips_ * pitch, pitch, divide_up(span_, strip), overlap);
    overlap.stream_until(out + group());
    unpack(work, strips_, out, overlap);
    shared = overlap;
    return in_range;
  }

  /// The stages of blocks of `span` runs, which lie `stride` bytes apart in each plane.
  template <Direction direction>
  static HWY_INLINE void stages(uint8_t* planes, size_t bytes, size_t stride, size_t span,
                                MemoryOverlap& overlap) {
    for (; span > 1; span /= 3, stride *= 3) {
      for (uint8_t* block = planes; block != planes + bytes; block += 3 * stride) {
        for (uint8_t* at = block; at != block + stride; at += width) {
          overlap.stream_next<1>();
          overlap.prefetch_next<1>();
          const Trits a = Trits::load(at);
          const Trits b = Trits::load(at + stride);
          const Trits c = Trits::load(at + 2 * stride);
          const Trits second = direction == Direction::compose ? b.plus(a) : b.minus(a);
          second.store(at + stride);
          (direction == Direction::compose ? c.plus(a).minus(b) : c.plus(a).plus(b))
              .store(at + 2 * stride);
        }
      }
    }
  }

  /// Shifts left, or right if `bits` is negative. x86 cannot shift bytes, so this shifts 16-bit
  /// lanes; no bit that is used afterwards crosses from one byte into the next.
  template <int bits>
  static HWY_INLINE V shifted(V x) {
    const auto wide = hn::BitCast(Tag<uint16_t>{}, x);
    if constexpr (bits > 0)
      return hn::BitCast(d, hn::ShiftLeft<bits>(wide));
    else
      return hn::BitCast(d, hn::ShiftRight<-bits>(wide));
  }

  /// Two bytes of four 2-bit terms each become a byte of all eight low bits and a byte of all eight
  /// high bits. It is its own inverse.
  static HWY_INLINE void exchange_bits(V& first, V& second) {
    const V change = hn::And(hn::Xor(shifted<-1>(first), second), hn::Set(d, 0x55));
    first = hn::Xor(first, hn::Add(change, change));
    second = hn::Xor(second, change);
  }

  /// The last vector of a strip overlaps the one before.
  static constexpr size_t column_of(size_t at) { return std::min(at, strip - width); }

  static HWY_INLINE V pack_four(const uint8_t* in, size_t apart, V& largest) {
    const V a = hn::LoadU(d, in);
    const V b = hn::LoadU(d, in + apart);
    const V c = hn::LoadU(d, in + 2 * apart);
    const V e = hn::LoadU(d, in + 3 * apart);
    largest = hn::Max(largest, hn::Max(hn::Max(a, b), hn::Max(c, e)));
    return hn::Or(hn::Or(a, shifted<2>(b)), hn::Or(shifted<4>(c), shifted<6>(e)));
  }

  static HWY_INLINE bool pack(const uint8_t* in, size_t strips, uint8_t* planes,
                              MemoryOverlap& overlap) {
    const size_t apart = strips * strip;
    V largest = hn::Zero(d);
    for (size_t i = 0; i < strips; ++i, in += strip, planes += pitch) {
      for (size_t at = 0; at < strip; at += width) {
        overlap.stream_next<3>();
        overlap.prefetch_next<1>();
        V low = pack_four(in + column_of(at), apart, largest);
        V high = pack_four(in + column_of(at) + 4 * apart, apart, largest);
        exchange_bits(low, high);
        hn::StoreU(hn::Or(low, high), d, planes + column_of(at));
        hn::StoreU(high, d, planes + column_of(at) + plane);
      }
    }
    return all_below(d, largest, 3);
  }

  static HWY_INLINE void unpack_four(V fields, uint8_t* out, size_t apart) {
    const V mask = hn::Set(d, 3);
    hn::StoreU(hn::And(fields, mask), d, out);
    hn::StoreU(hn::And(shifted<-2>(fields), mask), d, out + apart);
    hn::StoreU(hn::And(shifted<-4>(fields), mask), d, out + 2 * apart);
    hn::StoreU(hn::And(shifted<-6>(fields), mask), d, out + 3 * apart);
  }

  static HWY_INLINE void unpack(const uint8_t* planes, size_t strips, uint8_t* out,
                                MemoryOverlap& overlap) {
    const size_t apart = strips * strip;
    for (size_t i = 0; i < strips; ++i, out += strip, planes += pitch) {
      for (size_t at = 0; at < strip; at += width) {
        overlap.prefetch_next<3>();
        V high = hn::LoadU(d, planes + column_of(at) + plane);
        V low = hn::Xor(hn::LoadU(d, planes + column_of(at)), high);
        exchange_bits(low, high);
        unpack_four(low, out + column_of(at), apart);
        unpack_four(high, out + column_of(at) + 4 * apart, apart);
      }
    }
  }

  bool composes_;
  size_t span_;
  size_t strips_;  // in each of the eight parts: whole blocks, and at most a strip per lane
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
