// The transform for p = 2 is so cheap that storing coefficients and reading them again would add
// half to it. So this takes each step of it from the registers. Every byte becomes one more than
// its degree, or 0, and maxima bring a row down to a vector, to a 64-bit lane, and to a byte.
#include "kernels/cpu/measure/packed_degree.hpp"

#include <cassert>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/measure/packed_degree.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/measure/byte_degrees-inl.hpp"
#include "kernels/cpu/transform/binary-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

using Bytes = Vector<uint8_t>;

/// For a vector of rows of so many bytes, one more than the degree of each byte's last coefficient.
HWY_INLINE Bytes byte_sums(uint8_t bytes) {
  const Tag<uint8_t> d;
  const Bytes places = hn::And(hn::Iota(d, 0), hn::Set(d, bytes - 1));
  return hn::Add(hn::PopulationCount(places), hn::Set(d, 4));
}

/// From rows of `words` 64-bit lanes in as many vectors, a vector with a lane for each row.
template <size_t words>
HWY_INLINE Bytes join_words(const Bytes* x) {
  if constexpr (words == 1) {
    return x[0];
  } else {
    const Tag<uint8_t> d;
    const Tag<uint64_t> d64;
    const auto low = hn::BitCast(d64, join_words<words / 2>(x));
    const auto high = hn::BitCast(d64, join_words<words / 2>(x + words / 2));
    return hn::Max(hn::BitCast(d, hn::ConcatEven(d64, high, low)),
                   hn::BitCast(d, hn::ConcatOdd(d64, high, low)));
  }
}

/// `span` is the bytes of a row within one step.
template <size_t span>
HWY_FLATTEN void packed_degrees(const PackedRows job, int64_t* out, uint8_t* saved) {
  const Tag<uint8_t> d;
  constexpr size_t step = BinaryOnePass::step;
  constexpr size_t vectors = divide_up(span, lanes<uint8_t>);  // of a row, in a step
  constexpr size_t words = span / vectors / 8;                 // of a row, in a vector
  const Bytes first_sums = byte_sums(8 * words);
  const VectorStore output(out, job.streaming);
  Bytes waiting[words];
  size_t count = 0;
  Bytes best = hn::Zero(d);

  const auto take_step = [&](Bytes(&x)[8], size_t at) HWY_ATTR {
    const size_t place = span == step ? at & (job.bytes - 1) : 0;
    const Bytes sums = hn::Add(first_sums, hn::Set(d, std::popcount(place)));
    if constexpr (vectors <= 8 / words) count = 0;  // so the compiler knows it in each round
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i) {
      const Bytes found =
          degrees_within_bytes(d, x[i], hn::Add(sums, hn::Set(d, std::popcount(i % vectors))));
      best = span < step && i % vectors == 0 ? found : hn::Max(best, found);
      if ((i + 1) % vectors != 0 || (span == step && place + step != job.bytes)) continue;
      waiting[count++] = std::exchange(best, hn::Zero(d));
      if (count < words) continue;
      output.write(lane_degrees(d, join_words<words>(waiting)), reinterpret_cast<uint8_t*>(out));
      out += lanes<int64_t>;
      count = 0;
    }
  };
  BinaryOnePass::run_steps<true, span>({job.in, nullptr, job.rows * job.bytes, job.bytes, false},
                                       saved, take_step);
  output.finish();
}

/// Rows shorter than a word, each of which is widened to a lane.
template <size_t span>
HWY_FLATTEN void short_packed_degrees(const PackedRows job, int64_t* out, uint8_t* saved) {
  using Row = hwy::UnsignedFromSize<span>;
  const Tag<uint8_t> d;
  const Bytes sums = byte_sums(span);
  const VectorStore output(out, job.streaming);
  const auto take_step = [&](Bytes(&x)[8], size_t) HWY_ATTR {
    HWY_ALIGN uint8_t found[BinaryOnePass::step];
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i) {
      const Bytes largest = raise_largest_byte<Row>(d, degrees_within_bytes(d, x[i], sums));
      hn::Store(hn::BitCast(d, hn::ShiftRight<8 * span - 8>(hn::BitCast(Tag<Row>{}, largest))), d,
                found + i * lanes<uint8_t>);
    }
    for (size_t at = 0; at < sizeof(found); at += span * lanes<int64_t>, out += lanes<int64_t>) {
      const auto degrees = hn::Sub(load_widened<Row>(found + at), hn::Set(Tag<uint64_t>{}, 1));
      output.write(hn::BitCast(d, degrees), reinterpret_cast<uint8_t*>(out));
    }
  };
  BinaryOnePass::run_steps<true, span>({job.in, nullptr, job.rows * span, span, false}, saved,
                                       take_step);
  output.finish();
}

template <size_t span = BinaryOnePass::step>
auto* kernel_for(size_t bytes) {
  if constexpr (span < 8) {
    return bytes == 4 ? &short_packed_degrees<4> : &short_packed_degrees<2>;
  } else {
    return bytes < span ? kernel_for<span / 2>(bytes) : &packed_degrees<span>;
  }
}

size_t find_packed_degrees(const PackedRows& job, int64_t* out, Scratch& scratch) {
  const size_t together = std::max(lanes<int64_t>, BinaryOnePass::step / job.bytes);
  PackedRows whole = job;
  whole.rows = job.rows / together * together;
  kernel_for(job.bytes)(whole, out, scratch.reserve<uint8_t>(job.bytes));
  return whole.rows;
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(find_packed_degrees);

size_t find_packed_degrees(const PackedRows& rows, int64_t* out, Scratch& scratch) {
  assert(std::has_single_bit(rows.bytes));
  if (rows.bytes < 2 || rows.bytes > tuning::longest_one_pass_bytes) return 0;
  return HWY_DYNAMIC_DISPATCH(find_packed_degrees)(rows, out, scratch);
}

}  // namespace binomseq::cpu
#endif
