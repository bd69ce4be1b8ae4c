// The transform for p = 2, on bytes or packed bits, where a stage takes (a, b) to (a, a XOR b).
// That is so cheap that memory is the limit. So all stages run in one pass from front to back, in
// which reading, computing and writing overlap.
//
// A step is eight vectors, and the stages within it happen in registers. Each higher digit pairs
// the step with another. The one with digit 0 comes first and saves its value so far; its partner
// with digit 1 adds that later. For a block of four steps a, b, c, d:
//
//     step   lower digit     upper digit       writes
//     00     saves a         saves a           a
//     01     adds a          saves a+b         a+b
//     10     saves c         adds a            a+c
//     11     adds c          adds a+b          a+b+c+d
//
// The saved values take as much room as a block, so this serves blocks that stay in cache
// (tuning::longest_one_pass_bytes). For longer ones, see BinaryStages.
#if defined(BINOMSEQ_BINARY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_BINARY_INL
#undef BINOMSEQ_BINARY_INL
#else
#define BINOMSEQ_BINARY_INL
#endif

#include "kernels/cpu/simd/bits-inl.hpp"
#include "kernels/cpu/simd/memory_overlap-inl.hpp"
#include "kernels/cpu/transform/butterflies-inl.hpp"
#include "kernels/cpu/transform/staged.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// Stores whole vectors, non-temporally if `streaming`. Such stores need alignment, and malloc
/// gives only 16 bytes of it, so a vector may have to go in pieces of that size.
class VectorStore {
 public:
  VectorStore(const void* start, bool streaming)
      : alignment_(streaming ? size_t{1} << std::countr_zero(reinterpret_cast<uintptr_t>(start))
                             : 1) {}

  HWY_INLINE void write(Vector<uint8_t> x, uint8_t* to) const {
    const Tag<uint8_t> d;
    if (alignment_ >= sizeof(x)) return hn::Stream(x, d, to);
    alignment_ >= 16 ? store_blocks<true>(x, d, to, 16) : hn::StoreU(x, d, to);
  }

  void finish() const {
    if (alignment_ >= 16) hwy::FlushStream();
  }

 private:
  size_t alignment_;
};

class BinaryOnePass {
  using V = Vector<uint8_t>;
  static constexpr Tag<uint8_t> d{};
  static constexpr size_t width = lanes<uint8_t>;

 public:
  static constexpr size_t step = 8 * width;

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

  static bool takes(const Runs& runs) { return runs.run % step == 0; }

  /// The same for a strided pass. Each digit pairs whole runs, so no stage lies within a step.
  static bool run(TermType type, const Runs runs, Scratch& scratch) {
    auto* saved = scratch.reserve<uint8_t>(runs.span * runs.run);
    const size_t ahead = divide_up(2 * tuning::prefetch_bytes, runs.run) * runs.in_stride;
    for (size_t run = 0; run < runs.span; ++run) {
      const uint8_t* in = static_cast<const uint8_t*>(runs.in) + run * runs.in_stride;
      uint8_t* out = static_cast<uint8_t*>(runs.out) + run * runs.out_stride;
      for (size_t at = 0; at < runs.run; at += step) {
        prefetch<Cache::second>(in + at + ahead, step);
        V x[8];
        if (!read(in + at, type == TermType::bit, x)) return false;
        for (size_t place = 1; place < runs.span; place *= 2) {
          meet_partner(x, saved + (place + (run & (place - 1))) * runs.run + at,
                       (run & place) != 0);
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; ++i) hn::StoreU(x[i], d, out + at + i * width);
      }
    }
    return true;
  }

  /// Each call runs one more higher digit's stage on the step at `at`, or returns false if none is
  /// left. Stages commute, so these, which load and store, can go between those within vectors,
  /// which shuffle. That keeps both kinds of execution unit busy.
  struct HigherDigits {
    V (&x)[8];
    size_t at;
    size_t span;
    uint8_t* saved;
    size_t place = step;

    HWY_INLINE bool operator()() {
      if (place >= span) return false;
      meet_partner(x, saved + place + (at & (place - 1)), (at & place) != 0);
      place *= 2;
      return true;
    }
  };

  /// `span` is the bytes that the stages within a step cover. `take` gets each finished step
  /// and its offset.
  template <bool packed, size_t span, class Take>
  static HWY_INLINE bool run_steps(const Blocks blocks, uint8_t* saved, const Take& take) {
    const auto* in = static_cast<const uint8_t*>(blocks.in);
    for (size_t at = 0; at < blocks.count; at += step) {
      prefetch(in + at + tuning::prefetch_bytes, step);
      V x[8];
      if (!read(in + at, packed, x)) return false;
      HigherDigits higher_digit{x, at, span < step ? span : blocks.span, saved};
      higher_digit();
      if constexpr (packed) {
#pragma GCC unroll 8
        for (V& vector : x) vector = stages_within_bytes(vector);
      }
      within_vectors<1, std::min(span, width)>(x, higher_digit);
      while (higher_digit()) continue;
      xor_stages<8, span / width>(x);
      take(x, at);
    }
    return true;
  }

  /// The stages from `place` up to `span` bytes, with a call of `between` before each.
  template <size_t place, size_t span>
  static HWY_INLINE void within_vectors(V (&x)[8], HigherDigits& between) {
    if constexpr (place < span) {
      between();
#pragma GCC unroll 8
      for (V& vector : x) vector = stage_across_bytes<place>(vector);
      within_vectors<2 * place, span>(x, between);
    }
  }

 private:
  using Kernel = bool(Blocks, uint8_t*);

  /// The kernel whose stages within a step cover min(`wanted`, step) bytes.
  template <bool packed, size_t span = step>
  static Kernel* choose(size_t wanted) {
    if constexpr (span > 1) {
      if (wanted < span) return choose<packed, span / 2>(wanted);
    }
    return transform_and_store<packed, span>;
  }

  template <bool packed, size_t span>
  static HWY_FLATTEN bool transform_and_store(const Blocks blocks, uint8_t* saved) {
    const VectorStore output(blocks.out, blocks.streaming);
    const bool in_range = run_steps<packed, span>(blocks, saved, [&](V(&x)[8], size_t at) HWY_ATTR {
      uint8_t* to = static_cast<uint8_t*>(blocks.out) + at;
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) output.write(x[i], to + i * width);
    });
    output.finish();
    return in_range;
  }

  /// Returns whether the terms are in range.
  static HWY_INLINE bool read(const uint8_t* in, bool packed, V (&x)[8]) {
    V seen = hn::Zero(d);
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i) {
      x[i] = hn::LoadU(d, in + i * width);
      seen = hn::Or(seen, x[i]);
    }
    return packed || all_below(d, seen, 2);
  }

  /// One higher digit's stage: adds what the partner saved, or saves this step for the partner.
  static HWY_INLINE void meet_partner(V (&x)[8], uint8_t* saved, bool adds) {
    if (adds) {
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) x[i] = hn::Xor(x[i], hn::Load(d, saved + i * width));
    } else {
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) hn::Store(x[i], d, saved + i * width);
    }
  }
};

/// The low stages (see staged.cpp) of a block too long for one pass, in parts that stay in L1. The
/// higher digits are left to sweeps. Their data is in L2 either way, and a sweep of radix 8 runs
/// three stages each time it loads a vector, where the one-pass method loads or stores it for every
/// stage.
class BinaryStages {
 public:
  explicit BinaryStages(TermType type) : packed_(type == TermType::bit) {}

  static size_t span() { return tuning::binary_low_bytes; }
  static size_t group() { return span(); }
  static size_t work_elements() { return span(); }

  auto with_work(uint8_t* work) const {
    return
        [work, packed = packed_](const uint8_t* in, uint8_t* out, MemoryOverlap& overlap) HWY_ATTR {
          return packed ? run<true>(in, out, work, overlap) : run<false>(in, out, work, overlap);
        };
  }

 private:
  template <bool packed>
  static HWY_FLATTEN bool run(const uint8_t* in, uint8_t* out, uint8_t* saved,
                              MemoryOverlap& shared) {
    constexpr size_t step = BinaryOnePass::step;
    MemoryOverlap overlap = shared;
    const auto write = [&](Vector<uint8_t>(&x)[8], size_t at) HWY_ATTR {
      uint8_t* to = out + at;
      overlap.stream_next<8>();
      overlap.stream_until(to + step);
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) hn::Store(x[i], Tag<uint8_t>{}, to + i * sizeof(x[i]));
    };
    const bool in_range =
        BinaryOnePass::run_steps<packed, step>({in, out, span(), span(), false}, saved, write);
    shared = overlap;
    return in_range;
  }

  bool packed_;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
