// The low stages (see staged.cpp) for any odd p. Butterflies combine whole vectors, but the terms
// that the lowest digits combine lie within one. So a group of one strip per lane is transposed,
// swept in L1 with lanes running across the strips, and transposed back. A strip is one or more
// whole blocks of these stages, which cover as many digits as tuning::transposed_terms allows.
#if defined(BINOMSEQ_TRANSPOSED_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_TRANSPOSED_INL
#undef BINOMSEQ_TRANSPOSED_INL
#else
#define BINOMSEQ_TRANSPOSED_INL
#endif

#include <numeric>

#include "kernels/cpu/simd/memory_overlap-inl.hpp"
#include "kernels/cpu/simd/transpose-inl.hpp"
#include "kernels/cpu/transform/sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// Takes a group of terms from memory through its low stages into a buffer, and checks its range.
template <class T>
class TransposedStages {
 public:
  TransposedStages(const Stages& stages, size_t span) : stages_(stages) {
    // A second digit that is left to the sweeps has runs of p terms, which may waste many lanes.
    const size_t p = stages.prime;
    const bool wastes_lanes = 4 * p < 3 * round_up(p, lanes<T>);
    const bool takes_two = wastes_lanes && p * p * sizeof(Vector<T>) <= tuning::two_digit_bytes;
    const size_t limit = std::max<size_t>(tuning::transposed_terms, takes_two ? p * p : p);
    span_ = span <= limit ? span : power_dividing(stages.prime, span, limit);
    // Short blocks are joined to a strip that whole transposes cover.
    strip_ = span_ < 3 * transpose_size<T> ? std::lcm(span_, transpose_size<T>) : span_;
  }

  /// The terms of a block that are transformed here.
  size_t span() const { return span_; }
  size_t group() const { return strip_ * lanes<T>; }
  size_t work_elements() const { return group(); }

  /// The function of (in, out, overlap) that does it.
  auto with_work(T* work) const {
    return [work, strip = strip_, size = group(), prime = stages_.prime,
            sweeps = Sweeps<T>(stages_, span_, lanes<T>, nullptr)](const T* in, T* out,
                                                                   MemoryOverlap& shared) HWY_ATTR {
      MemoryOverlap overlap = shared;
      auto largest = hn::Zero(Tag<T>{});
      // The last transpose of a strip overlaps the one before.
      for (size_t at = 0; at < strip; at += transpose_size<T>) {
        overlap.stream_next<transpose_size<T>>();
        largest = hn::Max(largest,
                          transpose_in(in, strip, std::min(at, strip - transpose_size<T>), work));
      }
      overlap.stream_until(out + size);
      sweeps.run(work, size);
      for (size_t at = 0; at < strip; at += transpose_size<T>) {
        overlap.prefetch_next<transpose_size<T>>();
        transpose_out(work, std::min(at, strip - transpose_size<T>), out, strip);
      }
      shared = overlap;
      return all_below(Tag<T>{}, largest, prime);
    };
  }

 private:
  Stages stages_;
  size_t span_;
  size_t strip_;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
