#include "kernels/cpu/measure/highest_block.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/measure/highest_block.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/transform/butterflies-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

template <size_t radix, class Butterfly>
class HighestBlocks {
  using V = Vector<uint8_t>;
  static constexpr Tag<uint8_t> d{};
  static constexpr size_t width = lanes<uint8_t>;

 public:
  static HWY_FLATTEN bool run(const BlockRows job, uint8_t* out, uint8_t* numbers) {
    HighestBlocks self;
    const size_t length = radix * job.block;
    const uint8_t* in = job.in;
    size_t row = 0;
    if (job.columns >= width) {
      for (; row < job.rows; ++row, in += length)
        numbers[row] = self.wide(in, job.block, job.columns, out + row * job.columns);
    }
    const auto wanted = hn::VecFromMask(d, hn::FirstN(d, std::min(job.columns, width)));
    for (; row < job.rows && in + (radix - 1) * job.block + width <= job.end; ++row, in += length) {
      prefetch(in + tuning::prefetch_bytes, std::min(length, radix * width));
      numbers[row] = self.narrow(in, job.block, wanted, out + row * job.columns);
    }
    for (; row < job.rows; ++row, in += length) {
      uint8_t copy[radix * width] = {};
      for (size_t i = 0; i < radix; ++i)
        std::memcpy(copy + i * width, in + i * job.block, job.columns);
      numbers[row] = self.narrow(copy, width, wanted, out + row * job.columns);
    }
    return job.type == TermType::bit || all_below(d, self.largest_, job.prime);
  }

 private:
  HighestBlocks() : largest_(hn::Zero(d)) {}

  HWY_INLINE void stages(const uint8_t* in, size_t block, V (&x)[radix]) {
#pragma GCC unroll 16
    for (size_t i = 0; i < radix; ++i) {
      x[i] = hn::LoadU(d, in + i * block);
      largest_ = hn::Max(largest_, x[i]);
    }
    butterfly_(reinterpret_cast<uint8_t*>(x), width);
  }

  static HWY_INLINE bool is_zero(V x) { return hn::AllTrue(d, hn::Eq(x, hn::Zero(d))); }

  /// Without a branch, as short rows differ from one to the next.
  static HWY_INLINE size_t highest(const V (&x)[radix], V wanted) {
    unsigned others = 1;
#pragma GCC unroll 16
    for (size_t i = 1; i < radix; ++i) others |= (is_zero(hn::And(x[i], wanted)) ? 0U : 1U) << i;
    return std::bit_width(others) - 1;
  }

  /// Blocks of less than a vector. The other lanes hold terms of the next blocks.
  HWY_INLINE size_t narrow(const uint8_t* in, size_t block, V wanted, uint8_t* out) {
    V x[radix];
    stages(in, block, x);
    const size_t number = highest(x, wanted);
    hn::StoreU(x[number], d, out);
    return number;
  }

  /// Keeps the highest block so far. If a higher one turns out not to be zero, it was zero in all
  /// columns before, so they are cleared. The last vector overlaps the one before.
  HWY_INLINE size_t wide(const uint8_t* in, size_t block, size_t columns, uint8_t* out) {
    // A short row prefetches the rows after it, and a long one its own blocks.
    const bool is_short = block <= tuning::prefetch_bytes;
    const uint8_t* ahead = in + std::max(radix * block, tuning::prefetch_bytes);
    size_t number = 0;
    for (size_t at = 0; at < columns; at += width) {
      if (is_short) {
        prefetch<Cache::second>(ahead + at * radix, radix * width);
      } else if (at % tuning::cache_line == 0) {
#pragma GCC unroll 16
        for (size_t i = 0; i < radix; ++i)
          prefetch<Cache::second>(in + i * block + at + tuning::prefetch_bytes / 2, 1);
      }
      const size_t column = std::min(at, columns - width);
      V x[radix];
      stages(in + column, block, x);
      if (at == 0) {
        number = highest(x, hn::Set(d, 0xFF));
      } else if (HWY_UNLIKELY(!is_zero(above(x, number)))) {
        number = highest(x, hn::Set(d, 0xFF));
        std::memset(out, 0, column);
      }
      hn::StoreU(x[number], d, out + column);
    }
    return number;
  }

  /// The OR of the blocks above `number`.
  static HWY_INLINE V above(const V (&x)[radix], size_t number) {
    V ors[radix];
    ors[radix - 1] = hn::Zero(d);
#pragma GCC unroll 16
    for (size_t i = radix - 1; i > 0; --i) ors[i - 1] = hn::Or(ors[i], x[i]);
    return ors[number];
  }

  Butterfly butterfly_;
  V largest_;
};

template <unsigned p>
using TableStep =
    HighestBlocks<blocks_per_step(p), TableButterfly<p, blocks_per_step(p), Direction::decompose>>;

bool keep_highest_blocks(const BlockRows& job, uint8_t* out, uint8_t* numbers) {
  if (job.prime == 2) return HighestBlocks<8, XorButterfly<8>>::run(job, out, numbers);
  if (job.prime == 3) return TableStep<3>::run(job, out, numbers);
  return job.prime == 5 ? TableStep<5>::run(job, out, numbers)
                        : TableStep<7>::run(job, out, numbers);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(keep_highest_blocks);

bool keep_highest_blocks(const BlockRows& job, uint8_t* out, uint8_t* numbers) {
  assert(blocks_per_step(job.prime) != 0 && job.columns != 0);
  assert(job.columns == job.block || (job.rows == 1 && job.columns < job.block));
  return HWY_DYNAMIC_DISPATCH(keep_highest_blocks)(job, out, numbers);
}

}  // namespace binomseq::cpu
#endif
