// The transform for p = 2 is so cheap that storing coefficients and reading them again would add
// half to it. Here none is stored, and those within a byte are not even made: two look-ups take a
// byte of a truth table to its degree.
//
// A step is eight vectors (see binary-inl.hpp), and the same 128-bit block of each makes a strip of
// 128 bytes. Interleaving the vectors rotates the seven bits of a byte's place in its strip. So
// each bit in turn tells vectors apart, and its stage is then a plain XOR of vectors:
//
//     bits of the    vector    byte in the block
//     loaded         6 5 4     3 2 1 0
//     interleaved    5 4 3     2 1 0 6
//     ...
//     four times     2 1 0     6 5 4 3
//
// The best of the eight vectors then has a byte for each 64-bit word, in their order.
#include "kernels/cpu/measure/packed_degree.hpp"

#include <cassert>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/measure/packed_degree.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/measure/byte_degrees-inl.hpp"
#include "kernels/cpu/simd/transpose-inl.hpp"
#include "kernels/cpu/transform/binary-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

using Bytes = Vector<uint8_t>;

inline constexpr size_t strip_bytes = 128;
inline constexpr size_t step_bytes = BinaryOnePass::step;

/// For bytes that are truth tables of three variables: how far their degree falls short of 3, plus
/// `more`. For a byte of zeros it is above any degree. The function with the nibbles a and b is
/// a + x (a + b), so its degree is that of a, or one more than that of a + b.
HWY_INLINE Bytes shortfalls(Bytes x, uint8_t more) {
  const Tag<uint8_t> d;
  alignas(16) static constexpr uint8_t of_nibble[16] = {128, 0, 0, 1, 0, 1, 1, 0,
                                                        0,   1, 1, 0, 1, 0, 0, 2};
  const Bytes table = hn::LoadDup128(d, of_nibble);
  const Bytes first = hn::ShiftRight<4>(x);
  const Bytes difference = hn::And(hn::Xor(x, first), hn::Set(d, 15));
  return hn::Min(hn::TableLookupBytes(hn::Add(table, hn::Set(d, more + 1)), first),
                 hn::TableLookupBytes(hn::Add(table, hn::Set(d, more)), difference));
}

/// Runs the stages within a step, for rows of `span` bytes, with a call of `between` before each.
template <size_t span>
HWY_INLINE void stages_within_step(Bytes (&x)[8], BinaryOnePass::HigherDigits& between) {
  BinaryOnePass::within_vectors<16, span / 8>(x, between);  // from strip to strip
  between();
  xor_stages<8, span / 16>(x);
#pragma GCC unroll 4
  for (size_t place = 8; place != 0; place /= 2) {
    between();
    interleave_halves<uint8_t>(x);
    if (place < span) xor_stages<8, 2>(x);
  }
}

/// After those stages: how far each word's degree falls short of 6. Vector i has its byte i.
HWY_INLINE Bytes word_shortfalls(const Bytes (&x)[8]) {
  Bytes least = shortfalls(x[7], 0);
#pragma GCC unroll 7
  for (unsigned i = 0; i < 7; ++i) least = hn::Min(least, shortfalls(x[i], 3 - std::popcount(i)));
  return least;
}

/// One more than the highest degree that each lane can give. A row takes `count` lanes, and each
/// stands for a truth table of so many variables.
HWY_INLINE Bytes highest_degrees(uint8_t count, uint8_t variables) {
  const Tag<uint8_t> d;
  const Bytes places = hn::And(hn::Iota(d, 0), hn::Set(d, count - 1));
  return hn::Add(hn::PopulationCount(places), hn::Set(d, variables + 1));
}

/// Writes the degree that the largest of each `count` bytes stands for. It keeps each vector until
/// the next comes, so that the processor can write one's results while it computes the other.
template <size_t count>
class DegreeWriter {
 public:
  DegreeWriter(int64_t* out, bool streaming) : output_(out, streaming), out_(out) {}

  HWY_INLINE void add(Bytes found) {
    write_kept();
    hn::Store(found, d, kept_);
    has_kept_ = true;
  }

  HWY_INLINE void finish() {
    write_kept();
    output_.finish();
  }

 private:
  static constexpr Tag<uint8_t> d{};
  static constexpr size_t rows = lanes<uint8_t> / count;

  HWY_INLINE void write_kept() {
    if (!has_kept_) return;
    hn::Store(largest_first<std::min<size_t>(count, 16)>(d, hn::Load(d, kept_)), d, kept_);
    if constexpr (count > 8) {
      for (size_t row = 0; row < rows; ++row) {
        uint8_t largest = 0;
        for (size_t at = 0; at < count; at += 16)
          largest = std::max(largest, kept_[row * count + at]);
        out_[row] = int64_t{largest} - 1;
      }
    } else {
#pragma GCC unroll 8
      for (size_t row = 0; row < rows; row += lanes<int64_t>) {
        const auto wide = load_widened<hwy::UnsignedFromSize<count>>(kept_ + row * count);
        output_.write(degrees_of_first_bytes(d, hn::BitCast(d, wide)),
                      reinterpret_cast<uint8_t*>(out_ + row));
      }
    }
    out_ += rows;
  }

  HWY_ALIGN uint8_t kept_[lanes<uint8_t>] = {};
  VectorStore output_;
  int64_t* out_;
  bool has_kept_ = false;
};

/// `span` is the bytes of a row within one step.
template <size_t span>
HWY_FLATTEN void packed_degrees(const PackedRows job, int64_t* out, uint8_t* saved) {
  const Tag<uint8_t> d;
  const auto* in = static_cast<const uint8_t*>(job.in);
  const size_t bytes = span < step_bytes ? span : job.bytes;
  const Bytes highest = highest_degrees(span / 8, 6);
  DegreeWriter<span / 8> output(out, job.streaming);
  Bytes best = hn::Zero(d);
  for (size_t at = 0; at < job.rows * bytes; at += step_bytes) {
    prefetch(in + at + tuning::prefetch_bytes, step_bytes);
    Bytes x[8];
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i) {
      // Where the whole step is one row, the order of its digits does not matter.
      x[i] = span == step_bytes ? hn::LoadU(d, in + at + i * lanes<uint8_t>)
                                : load_blocks(d, in + at + 16 * i, strip_bytes);
    }
    BinaryOnePass::HigherDigits higher_digit{x, at, bytes, saved};
    stages_within_step<span>(x, higher_digit);
    while (higher_digit()) continue;
    const Bytes here = hn::Add(highest, hn::Set(d, std::popcount(at & (bytes - 1))));
    best = hn::Max(best, hn::SaturatedSub(here, word_shortfalls(x)));
    if (((at + step_bytes) & (bytes - 1)) == 0) output.add(std::exchange(best, hn::Zero(d)));
  }
  output.finish();
}

/// Rows shorter than a word have two stages across bytes at most, which shifts do for less.
template <size_t span>
HWY_FLATTEN void short_packed_degrees(const PackedRows job, int64_t* out, uint8_t* /*saved*/) {
  const auto* in = static_cast<const uint8_t*>(job.in);
  const Bytes highest = highest_degrees(span, 3);
  DegreeWriter<span> output(out, job.streaming);
  for (size_t at = 0; at < job.rows * span; at += lanes<uint8_t>) {
    prefetch(in + at + tuning::prefetch_bytes, 1);
    Bytes x = hn::LoadU(Tag<uint8_t>{}, in + at);
    if constexpr (span > 1) x = stage_across_bytes<1>(x);
    if constexpr (span > 2) x = stage_across_bytes<2>(x);
    output.add(hn::SaturatedSub(highest, shortfalls(x, 0)));
  }
  output.finish();
}

template <size_t span = step_bytes>
auto* kernel_for(size_t bytes) {
  if constexpr (span > 1) {
    if (bytes < span) return kernel_for<span / 2>(bytes);
  }
  if constexpr (span < 8) {
    return &short_packed_degrees<span>;
  } else {
    return &packed_degrees<span>;
  }
}

size_t find_packed_degrees(const PackedRows& job, int64_t* out, Scratch& scratch) {
  const size_t together = divide_up(step_bytes, job.bytes);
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
  if (rows.bytes > tuning::longest_one_pass_bytes) return 0;
  return HWY_DYNAMIC_DISPATCH(find_packed_degrees)(rows, out, scratch);
}

}  // namespace binomseq::cpu
#endif
