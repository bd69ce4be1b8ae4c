// All stages for p = 2 in one walk, so that reading, computing and writing never take turns.
//
// A step is eight vectors, whose own stages happen in registers. For each higher digit, a step
// with digit 0 saves what it has so far, and its partner with digit 1 adds that later. After the
// last digit the step is finished, and is written at once.
#if defined(BINOMSEQ_BINARY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_BINARY_INL
#undef BINOMSEQ_BINARY_INL
#else
#define BINOMSEQ_BINARY_INL
#endif

#include "kernels/cpu/butterflies-inl.hpp"
#include "kernels/cpu/staged.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

class BinaryWalk {
  using V = Vector<uint8_t>;
  static constexpr Tag<uint8_t> d{};
  static constexpr size_t width = lanes<uint8_t>;
  static constexpr size_t step = 8 * width;

 public:
  static bool run(TermType type, const Blocks& blocks, Scratch& scratch) {
    auto* const kernel =
        type == TermType::bit ? choose<true>(blocks.span) : choose<false>(blocks.span);
    auto* saved = scratch.reserve<uint8_t>(std::max(blocks.span, step));
    Blocks whole = blocks;
    whole.count = blocks.count / step * step;
    if (!kernel(whole, saved)) return false;
    const size_t rest = blocks.count - whole.count;
    if (rest == 0) return true;
    std::fill(std::copy_n(static_cast<const uint8_t*>(blocks.in) + whole.count, rest, saved),
              saved + step, 0);
    if (!kernel({saved, saved, step, blocks.span, false}, nullptr)) return false;
    std::copy_n(saved, rest, static_cast<uint8_t*>(blocks.out) + whole.count);
    return true;
  }

 private:
  using Kernel = bool(Blocks, uint8_t*);

  template <bool packed, size_t span = step>
  static Kernel* choose(size_t wanted) {
    if constexpr (span > 1) {
      if (wanted < span) return choose<packed, span / 2>(wanted);
    }
    return walk<packed, span>;
  }

  /// `span` is that of the stages within a step.
  template <bool packed, size_t span>
  static HWY_FLATTEN bool walk(const Blocks blocks, uint8_t* saved) {
    const auto* in = static_cast<const uint8_t*>(blocks.in);
    auto* out = static_cast<uint8_t*>(blocks.out);
    const size_t alignment =
        blocks.streaming ? size_t{1} << std::countr_zero(reinterpret_cast<uintptr_t>(out)) : 1;
    for (size_t at = 0; at < blocks.count; at += step) {
      prefetch(in + at + tuning::prefetch_bytes, step);
      V x[8];
      V seen = hn::Zero(d);
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) {
        x[i] = hn::LoadU(d, in + at + i * width);
        seen = hn::Or(seen, x[i]);
      }
      if (!packed && !all_below(d, seen, 2)) return false;
      // Stages commute. Those that store take turns with those that compute, so that both overlap.
      size_t place = step;
      const auto higher_digit = [&]() HWY_ATTR {
        if (span < step || place >= blocks.span) return false;
        meet_partner(x, saved + place + (at & (place - 1)), (at & place) != 0);
        place *= 2;
        return true;
      };
      higher_digit();
      if constexpr (packed) {
#pragma GCC unroll 8
        for (V& vector : x) vector = within_bytes(vector);
      }
      within_vectors<1, std::min(span, width)>(x, higher_digit);
      while (higher_digit()) continue;
      xor_stages<8, span / width>(x);
      write(x, out + at, alignment);
    }
    if (blocks.streaming) hwy::FlushStream();
    return true;
  }

  static HWY_INLINE void meet_partner(V (&x)[8], uint8_t* saved, bool adds) {
    if (adds) {
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) x[i] = hn::Xor(x[i], hn::Load(d, saved + i * width));
    } else {
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) hn::Store(x[i], d, saved + i * width);
    }
  }

  /// Streaming needs alignment, and what malloc returns has only 16 bytes of it.
  static HWY_INLINE void write(const V (&x)[8], uint8_t* out, size_t alignment) {
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i) {
      if (alignment >= width) {
        hn::Stream(x[i], d, out + i * width);
      } else if (alignment >= 16) {
        store_blocks<true>(x[i], d, out + i * width, 16);
      } else {
        hn::StoreU(x[i], d, out + i * width);
      }
    }
  }

  static constexpr uint8_t transform_byte(unsigned bits) {
    bits ^= (bits & 0xAAU) >> 1;
    bits ^= (bits & 0xCCU) >> 2;
    return bits ^ (bits & 0xF0U) >> 4;
  }

  struct Tables {
    constexpr Tables() {
      for (unsigned i = 0; i < 16; ++i) {
        low[i] = transform_byte(i);
        high[i] = transform_byte(i << 4);
      }
    }
    alignas(16) uint8_t low[16] = {};
    alignas(16) uint8_t high[16] = {};
  };

  /// The three stages of eight packed terms are linear, so they are a look-up per nibble.
  static HWY_INLINE V within_bytes(V x) {
    static constexpr Tables tables;
    return hn::Xor(hn::TableLookupBytes(hn::LoadDup128(d, tables.low), hn::And(x, hn::Set(d, 15))),
                   hn::TableLookupBytes(hn::LoadDup128(d, tables.high), hn::ShiftRight<4>(x)));
  }

  /// In each block of 2 * `place` bytes, the lower half moves up, and zeros take its place.
  template <size_t place>
  static HWY_INLINE V moved_up(V x) {
    if constexpr (place < 8) {
      return hn::BitCast(
          d, hn::ShiftLeft<8 * place>(hn::BitCast(Tag<hwy::UnsignedFromSize<2 * place>>{}, x)));
    } else if constexpr (place == 8) {
      return hn::ShiftLeftBytes<8>(d, x);
    } else if constexpr (2 * place < width) {
      return hn::OddEvenBlocks(hn::SwapAdjacentBlocks(x), hn::Zero(d));
    } else {
      return hn::ConcatLowerLower(d, x, hn::Zero(d));
    }
  }

  /// The stages from `place` up to `span` bytes, with a call of `between` before each.
  template <size_t place, size_t span, class Between>
  static HWY_INLINE void within_vectors(V (&x)[8], const Between& between) {
    if constexpr (place < span) {
      between();
#pragma GCC unroll 8
      for (V& vector : x) vector = hn::Xor(vector, moved_up<place>(vector));
      within_vectors<2 * place, span>(x, between);
    }
  }
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
