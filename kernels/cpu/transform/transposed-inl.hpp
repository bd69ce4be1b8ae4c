// The terms of the lowest digits lie too close together for vertical butterflies. So a group of one
// line per lane is transposed, which makes lanes run across lines, and afterwards transposed back.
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
    const size_t limit = std::max<size_t>(tuning::transposed_terms, stages.prime);
    span_ = span <= limit ? span : power_dividing(stages.prime, span, limit);
    // Short blocks are joined to a line that squares cover without waste.
    line_ = span_ < 3 * side<T> ? std::lcm(span_, side<T>) : span_;
  }

  /// The terms of a block that are transformed here.
  size_t span() const { return span_; }
  size_t group() const { return line_ * lanes<T>; }
  size_t work_elements() const { return group(); }

  /// The function of (in, out, courier) that does it.
  auto with_work(T* work) const {
    return [work, line = line_, size = group(), prime = stages_.prime,
            sweeps = Sweeps<T>(stages_, span_, lanes<T>, nullptr)](const T* in, T* out,
                                                                   Courier& shared) HWY_ATTR {
      Courier courier = shared;
      auto largest = hn::Zero(Tag<T>{});
      // The last square of a line overlaps the one before.
      for (size_t at = 0; at < line; at += side<T>) {
        courier.deliver<side<T>>();
        largest = hn::Max(largest, lines_to_vectors(in, line, std::min(at, line - side<T>), work));
      }
      courier.clear(out + size);
      sweeps.run(work, size);
      for (size_t at = 0; at < line; at += side<T>) {
        courier.fetch<side<T>>();
        vectors_to_lines(work, std::min(at, line - side<T>), out, line);
      }
      shared = courier;
      return all_below(Tag<T>{}, largest, prime);
    };
  }

 private:
  Stages stages_;
  size_t span_;
  size_t line_;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
