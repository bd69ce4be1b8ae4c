// Runs stages on a tile in cache, for any p. A sweep is one loop over the tile that applies a
// butterfly to each column of vectors. It covers one digit, or up to three for p = 2 and two for p
// = 3. For p = 3 and 27 runs:
//
//     sweep 0, radix 9:   runs 0..8, 9..17, 18..26
//     sweep 1, radix 3:   runs (0, 9, 18), (1, 10, 19), ..., (8, 17, 26)
#if defined(BINOMSEQ_SWEEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_SWEEPS_INL
#undef BINOMSEQ_SWEEPS_INL
#else
#define BINOMSEQ_SWEEPS_INL
#endif

#include "kernels/cpu/transform/butterflies-inl.hpp"
#include "kernels/cpu/transform/lazy_sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// Transforms blocks of `span` runs of `stride` elements each, across the runs. If `stride` is not
/// whole vectors, the elements must be followed by a vector's worth of memory, and `edge` must have
/// room for min(span, max(p, 9)) vectors. Otherwise it may be null.
template <class T>
class Sweeps {
 public:
  Sweeps(const Stages& stages, size_t span, size_t stride, T* edge) : stages_(stages), edge_(edge) {
    for (; span > 1; ++count_) {
      size_t radix = power_dividing(stages.prime, span, std::max(stages.prime, 9U));
      if (radix == 1) radix = span;  // the top digit of a prefix
      const size_t block = radix * stride;
      const size_t step = std::max<size_t>(tuning::sweep_bytes / sizeof(T) / block, 1) * block;
      const Kernel kernel = stages.direction == Direction::compose
                                ? choose<Direction::compose>(radix)
                                : choose<Direction::decompose>(radix);
      sweeps_[count_] = {kernel, radix, stride, step};
      stride = block;
      span /= radix;
    }
  }

  void run(T* elements, size_t count) const { run_lowest(count_, elements, count); }

 private:
  struct Sweep;
  using Kernel = void (*)(const Sweeps&, const Sweep&, T*, size_t);
  struct Sweep {
    Kernel kernel;
    size_t radix;
    size_t stride;
    size_t step;  // whole blocks that fit the cache
  };

  /// Depth first, so that the lower sweeps find their elements in L1.
  void run_lowest(size_t sweeps, T* elements, size_t count) const {
    if (sweeps == 0) return;
    const Sweep& top = sweeps_[sweeps - 1];
    for (size_t at = 0; at < count; at += top.step) {
      const size_t part = std::min(top.step, count - at);
      run_lowest(sweeps - 1, elements + at, part);
      top.kernel(*this, top, elements + at, part);
    }
  }

  template <Direction direction>
  Kernel choose(size_t radix) const {
    const uint32_t p = stages_.prime;
    if constexpr (sizeof(T) == 1) {
      if (p == 2 && radix == 8) return sweep<XorButterfly<8>>;
      if (p == 2) return radix == 4 ? sweep<XorButterfly<4>> : sweep<XorButterfly<2>>;
      if (p == 3 && radix == 9) return sweep<TableButterfly<3, 9, direction>>;
      if (p == 3 && radix == 3) return sweep<TableButterfly<3, 3, direction>>;
      if (p == 5 && radix == 5) return sweep<TableButterfly<5, 5, direction>>;
      if (p == 7 && radix == 7) return sweep<TableButterfly<7, 7, direction>>;
    }
    if constexpr (sizeof(T) <= 2) {
      if (radix >= tuning::lazy_radix / sizeof(T) && p <= tuning::largest_lazy_prime)
        return sweep<LazyButterfly<T>>;
    }
    return is_narrow<T>(p) ? sweep<DifferenceButterfly<NarrowPrime<Tag<T>>, direction>>
                           : sweep<DifferenceButterfly<WidePrime<Tag<T>>, direction>>;
  }

  template <class Butterfly>
  static Butterfly make(const Stages& stages, size_t radix) {
    if constexpr (std::is_default_constructible_v<Butterfly>) {
      return Butterfly();
    } else {
      return Butterfly(stages, radix);
    }
  }

  template <class Butterfly>
  static void sweep(const Sweeps& self, const Sweep& shape, T* elements, size_t count) {
    const auto butterfly = make<Butterfly>(self.stages_, shape.radix);
    const size_t radix = shape.radix;
    const size_t stride = shape.stride;
    const size_t full = stride / lanes<T> * lanes<T>;
    for (T* block = elements; block != elements + count; block += radix * stride) {
      for (size_t column = 0; column < full; column += lanes<T>) butterfly(block + column, stride);
      if (full != stride) ragged_end(butterfly, block + full, shape, stride - full, self.edge_);
    }
  }

  /// The last columns fill no vector, so they are transformed aside and blended back in.
  template <class Butterfly>
  static HWY_NOINLINE void ragged_end(const Butterfly& butterfly, T* elements, Sweep shape,
                                      size_t columns, T* edge) {
    const Tag<T> d;
    for (size_t i = 0; i < shape.radix; ++i) {
      hn::Store(hn::LoadU(d, elements + i * shape.stride), d, edge + i * lanes<T>);
    }
    butterfly(edge, lanes<T>);
    const auto wanted = hn::FirstN(d, columns);
    for (size_t i = 1; i < shape.radix; ++i) {
      T* run = elements + i * shape.stride;
      const auto result = hn::Load(d, edge + i * lanes<T>);
      hn::StoreU(hn::IfThenElse(wanted, result, hn::LoadU(d, run)), d, run);
    }
  }

  Stages stages_;
  T* edge_;
  size_t count_ = 0;
  Sweep sweeps_[32] = {};
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
