// The stages of the lowest digits, whose terms lie too close together for vertical butterflies.
// Both classes take a group of cells from memory, check its range and leave it in a buffer.
#if defined(BINOMSEQ_LOW_STAGES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_LOW_STAGES_INL
#undef BINOMSEQ_LOW_STAGES_INL
#else
#define BINOMSEQ_LOW_STAGES_INL
#endif

#include <bit>
#include <numeric>

#include "kernels/cpu/sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// Odd p: a group is one line of terms per lane. It is transposed so that lanes run across lines,
/// which makes every stage vertical, and then transposed back.
template <class T>
class TransposedStages {
  static constexpr size_t side = 16 / sizeof(T);  // shuffles stay within 128-bit blocks

 public:
  /// The terms of a block that are transformed here.
  static size_t low_span(const Stages& stages, size_t span) {
    const size_t limit = std::max<size_t>(tuning::transposed_terms, stages.prime);
    if (span <= limit) return span;
    return power_dividing(stages.prime, span, limit);
  }

  /// Short blocks are joined to a line that squares of `side` terms cover without waste.
  static size_t line_of(size_t low) { return low < 3 * side ? std::lcm(low, side) : low; }

  /// `work` must hold a group.
  TransposedStages(const Stages& stages, size_t span, T* work, T* spare)
      : prime_(stages.prime),
        span_(low_span(stages, span)),
        line_(line_of(span_)),
        work_(work),
        sweeps_(stages, span_, lanes<T>, spare) {}

  size_t span() const { return span_; }
  size_t group() const { return line_ * lanes<T>; }

  bool operator()(const T* in, T* out) const {
    const Tag<T> d;
    const size_t line = line_;
    T* const work = work_;
    auto largest = hn::Zero(d);
    Vector<T> x[side];
    for (size_t at = 0; at < line; at += side) {
      const size_t column = std::min(at, line - side);  // the last square overlaps
      prefetch(in + group() + at * lanes<T>, side * sizeof(Vector<T>));
#pragma GCC unroll 16
      for (size_t i = 0; i < side; ++i) {
        x[i] = load_blocks(d, in + i * line + column, side * line);
        largest = hn::Max(largest, x[i]);
      }
      transpose(x);
#pragma GCC unroll 16
      for (size_t i = 0; i < side; ++i) hn::Store(x[i], d, work + (column + i) * lanes<T>);
    }
    sweeps_.run(work, group());
    for (size_t at = 0; at < line; at += side) {
      const size_t column = std::min(at, line - side);
#pragma GCC unroll 16
      for (size_t i = 0; i < side; ++i) x[i] = hn::Load(d, work + (column + i) * lanes<T>);
      transpose(x);
#pragma GCC unroll 16
      for (size_t i = 0; i < side; ++i) store_blocks(x[i], d, out + i * line + column, side * line);
    }
    return all_below(d, largest, prime_);
  }

 private:
  /// A vector whose 128-bit blocks lie `apart` terms apart.
  template <class D>
  static HWY_INLINE hn::Vec<D> load_blocks(D d, const T* from, size_t apart) {
    if constexpr (hn::MaxLanes(D{}) == side) {
      return hn::LoadU(d, from);
    } else {
      const hn::Half<D> half;
      const T* upper = from + hn::MaxLanes(half) / side * apart;
      return hn::Combine(d, load_blocks(half, upper, apart), load_blocks(half, from, apart));
    }
  }

  template <class D>
  static HWY_INLINE void store_blocks(hn::Vec<D> v, D d, T* to, size_t apart) {
    if constexpr (hn::MaxLanes(D{}) == side) {
      hn::StoreU(v, d, to);
    } else {
      const hn::Half<D> half;
      store_blocks(hn::LowerHalf(half, v), half, to, apart);
      store_blocks(hn::UpperHalf(half, v), half, to + hn::MaxLanes(half) / side * apart, apart);
    }
  }

  /// log2(side) perfect shuffles transpose the square in each 128-bit block.
  static HWY_INLINE void transpose(Vector<T> (&x)[side]) {
    const Tag<T> d;
#pragma GCC unroll 4
    for (size_t round = 1; round < side; round *= 2) {
      Vector<T> shuffled[side];
#pragma GCC unroll 8
      for (size_t i = 0; i < side / 2; ++i) {
        shuffled[2 * i] = hn::InterleaveLower(d, x[i], x[i + side / 2]);
        shuffled[2 * i + 1] = hn::InterleaveUpper(d, x[i], x[i + side / 2]);
      }
#pragma GCC unroll 16
      for (size_t i = 0; i < side; ++i) x[i] = shuffled[i];
    }
  }

  uint32_t prime_;
  size_t span_;
  size_t line_;
  T* work_;
  Sweeps<T> sweeps_;
};

/// p = 2: blocks are aligned to lanes, so shifts within a vector do it. Packed bytes have three
/// more stages, within each byte.
class BinaryStages {
  using V = Vector<uint8_t>;
  static constexpr size_t width = lanes<uint8_t>;
  static constexpr size_t longest = 8 * width;

 public:
  BinaryStages(const Stages& stages, size_t span)
      : span_(std::min(span, longest)),
        kernel_(stages.type == TermType::bit ? choose<true>(span_) : choose<false>(span_)) {}

  size_t span() const { return span_; }
  static size_t group() { return tuning::binary_group_bytes; }
  bool operator()(const uint8_t* in, uint8_t* out) const { return kernel_(in, out); }

 private:
  using Kernel = bool (*)(const uint8_t*, uint8_t*);

  template <bool packed, size_t span = longest>
  static Kernel choose(size_t wanted) {
    if constexpr (span > 1) {
      if (wanted < span) return choose<packed, span / 2>(wanted);
    }
    return run<packed, span>;
  }

  template <bool packed, size_t span>
  static bool run(const uint8_t* in, uint8_t* out) {
    constexpr size_t radix = std::max<size_t>(span / width, 1);
    constexpr size_t step = std::max(radix * width, tuning::cache_line);
    const Tag<uint8_t> d;
    V seen = hn::Zero(d);
    for (size_t line = 0; line < tuning::binary_group_bytes; line += step) {
      prefetch(in + line + tuning::prefetch_bytes, step);
      for (size_t at = line; at < line + step; at += radix * width) {
        V x[radix];
#pragma GCC unroll 8
        for (size_t i = 0; i < radix; ++i) {
          x[i] = hn::LoadU(d, in + at + i * width);
          if constexpr (!packed) seen = hn::Or(seen, x[i]);
          x[i] = within_vector<span>(packed ? within_bytes(x[i]) : x[i]);
        }
        XorButterfly<radix>::in_registers(x);
#pragma GCC unroll 8
        for (size_t i = 0; i < radix; ++i) hn::StoreU(x[i], d, out + at + i * width);
      }
    }
    return all_below(d, seen, 2);
  }

  static constexpr uint8_t transform_byte(unsigned bits) {
    bits ^= (bits & 0xAAU) >> 1;
    bits ^= (bits & 0xCCU) >> 2;
    return bits ^ (bits & 0xF0U) >> 4;
  }

  struct NibbleTables {
    constexpr NibbleTables() {
      for (unsigned i = 0; i < 16; ++i) {
        low[i] = transform_byte(i);
        high[i] = transform_byte(i << 4);
      }
    }
    alignas(16) uint8_t low[16] = {};
    alignas(16) uint8_t high[16] = {};
  };

  /// The transform is linear, so it is a table look-up per nibble.
  static HWY_INLINE V within_bytes(V x) {
    static constexpr NibbleTables tables;
    const Tag<uint8_t> d;
    return hn::Xor(hn::TableLookupBytes(hn::LoadDup128(d, tables.low), hn::And(x, hn::Set(d, 15))),
                   hn::TableLookupBytes(hn::LoadDup128(d, tables.high), hn::ShiftRight<4>(x)));
  }

  /// The lower half of each `Word` is added to its upper half.
  template <class Word>
  static HWY_INLINE V within(V x) {
    const auto shifted = hn::ShiftLeft<4 * sizeof(Word)>(hn::BitCast(Tag<Word>{}, x));
    return hn::Xor(x, hn::BitCast(Tag<uint8_t>{}, shifted));
  }

  template <size_t span>
  static HWY_INLINE V within_vector(V x) {
    const Tag<uint8_t> d;
    if constexpr (span > 1) x = within<uint16_t>(x);
    if constexpr (span > 2) x = within<uint32_t>(x);
    if constexpr (span > 4) x = within<uint64_t>(x);
    if constexpr (span > 8) x = hn::Xor(x, hn::ShiftLeftBytes<8>(d, x));
    if constexpr (span > 16 && width > 32) {
      x = hn::Xor(x, hn::OddEvenBlocks(hn::SwapAdjacentBlocks(x), hn::Zero(d)));
    }
    if constexpr (span >= width && width > 16) {
      x = hn::Xor(x, hn::ConcatLowerLower(d, x, hn::Zero(d)));
    }
    return x;
  }

  size_t span_;
  Kernel kernel_;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
