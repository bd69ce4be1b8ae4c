#include "kernels/cpu/measure/short_row_complexity.hpp"

#include <cassert>

#include "kernels/cpu/preconditions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/measure/short_row_complexity.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/bits-inl.hpp"
#include "kernels/cpu/simd/transpose-inl.hpp"
#include "kernels/cpu/transform/butterflies-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

using Words = Vector<uint64_t>;

/// XORs the 64-bit words of each row into one lane. It reads `words` pieces of `apart` bytes: each
/// is a vector that holds whole rows of `words` words, or else one longer row.
template <size_t words>
HWY_INLINE Words sum_words(const uint8_t* in, size_t apart) {
  const Tag<uint64_t> d;
  if constexpr (words == 1) {
    prefetch(in + tuning::prefetch_bytes, apart);
    auto sum = hn::LoadU(Tag<uint8_t>{}, in);
    for (size_t at = sizeof(sum); at < apart; at += sizeof(sum)) {
      sum = hn::Xor(sum, hn::LoadU(Tag<uint8_t>{}, in + at));
    }
    return hn::BitCast(d, sum);
  } else {
    const Words low = sum_words<words / 2>(in, apart);
    const Words high = sum_words<words / 2>(in + words / 2 * apart, apart);
    return hn::Xor(hn::ConcatEven(d, high, low), hn::ConcatOdd(d, high, low));
  }
}

/// The linear complexity of the 64 packed terms in each lane.
HWY_INLINE Words complexities_of(Words terms) {
  const Tag<uint64_t> d;
  const Tag<uint8_t> bytes;
  auto x = stages_within_bytes(hn::BitCast(bytes, terms));
  x = stage_across_bytes<4>(stage_across_bytes<2>(stage_across_bytes<1>(x)));
  // The last coefficient is now the lowest bit, and x | -x has all bits from the lowest that is
  // set.
  const Words coefficients = hn::BitCast(d, reverse_eights(x));
  const Words from_last = hn::Or(coefficients, hn::Sub(hn::Zero(d), coefficients));
  // Without an instruction that counts a word's bits, this beats summing them by shifts.
  return hn::SumsOf8(hn::PopulationCount(hn::BitCast(bytes, from_last)));
}

/// Writes the results of `rows` rows, at least one vector of them, `group` vectors at a time. The
/// loop begins at the first row whose result is aligned, so that it can stream whole vectors.
template <size_t group, class Results>
HWY_INLINE void write_results(const Results& results, size_t rows, bool streaming, uint64_t* out) {
  const Tag<uint64_t> d;
  constexpr size_t step = lanes<uint64_t>;
  size_t row = bytes_to_next_line(out) / 8 % step;
  // The first and the last vector overlap the aligned ones between them.
  for (const size_t end : {size_t{0}, rows - step}) hn::StoreU(results(end), d, out + end);
  for (; row + group * step <= rows; row += group * step) {
    Words x[group];
#pragma GCC unroll 16
    for (size_t i = 0; i < group; ++i) x[i] = results(row + i * step);
#pragma GCC unroll 16
    for (size_t i = 0; i < group; ++i) {
      uint64_t* to = out + row + i * step;
      streaming ? hn::Stream(x[i], d, to) : hn::Store(x[i], d, to);
    }
  }
  for (; row + step <= rows; row += step) hn::Store(results(row), d, out + row);
  if (streaming) hwy::FlushStream();
}

template <size_t words = lanes<uint64_t>>
HWY_FLATTEN ShortRowResults binary_complexities(const ShortRows job, uint64_t* out) {
  if constexpr (words > 1) {
    if (job.elements < 8 * words) return binary_complexities<words / 2>(job, out);
  }
  const Tag<uint64_t> d;
  constexpr size_t step = lanes<uint64_t>;
  static_assert(step > 1, "or else longer rows would come to words == 1 too");
  if (job.rows < step) return {};
  const size_t apart = words == step ? job.elements : sizeof(Words);
  const Words before = hn::Set(d, 8 * job.elements - 64);
  Words zeros = hn::Zero(d);
  const auto results = [&](size_t row) HWY_ATTR {
    const Words sums =
        sum_words<words>(static_cast<const uint8_t*>(job.in) + row * job.elements, apart);
    if constexpr (words == 1) return complexities_of(sums);  // of whole rows, so zero is an answer
    const Words zero = hn::VecFromMask(d, hn::Eq(sums, hn::Zero(d)));
    zeros = hn::Or(zeros, zero);
    return hn::AndNot(zero, hn::Add(complexities_of(sums), before));
  };
  constexpr size_t group = words == 1 ? tuning::short_row_vectors : 1;
  write_results<group>(results, job.rows, job.streaming, out);
  return {job.rows, true, hn::AllTrue(d, hn::Eq(zeros, hn::Zero(d)))};
}

/// Games and Chan's method with a row to a lane: of two halves, keep their sum unless it is zero,
/// and else the lower half.
template <size_t words>
HWY_INLINE Words halving_complexities(const Words* x) {
  if constexpr (words == 1) {
    return complexities_of(x[0]);
  } else {
    const Tag<uint64_t> d;
    Words kept[words / 2];
    Words any = hn::Zero(d);
#pragma GCC unroll 8
    for (size_t i = 0; i < words / 2; ++i) {
      kept[i] = hn::Xor(x[i], x[i + words / 2]);
      any = hn::Or(any, kept[i]);
    }
    const Words is_zero = hn::VecFromMask(d, hn::Eq(any, hn::Zero(d)));
#pragma GCC unroll 8
    for (size_t i = 0; i < words / 2; ++i) kept[i] = hn::Or(kept[i], hn::And(is_zero, x[i]));
    return hn::Add(halving_complexities<words / 2>(kept),
                   hn::AndNot(is_zero, hn::Set(d, 32 * words)));
  }
}

template <size_t words = longest_halved_row_bytes / 8>
HWY_FLATTEN ShortRowResults halved_complexities(const ShortRows job, uint64_t* out) {
  if constexpr (words > 2) {
    if (job.elements < 8 * words) return halved_complexities<words / 2>(job, out);
  }
  const Tag<uint64_t> d;
  const Tag<uint8_t> bytes;
  if (job.rows < lanes<uint64_t>) return {};
  const auto results = [&](size_t row) HWY_ATTR {
    const auto* in = static_cast<const uint8_t*>(job.in) + row * 8 * words;
    prefetch(in + tuning::prefetch_bytes, words * sizeof(Words));
    Words x[words];
#pragma GCC unroll 8
    for (size_t i = 0; i < words; i += 2) {
      const Words even_rows = hn::BitCast(d, load_blocks(bytes, in + 8 * i, 16 * words));
      const Words odd_rows = hn::BitCast(d, load_blocks(bytes, in + 8 * (words + i), 16 * words));
      x[i] = hn::InterleaveLower(d, even_rows, odd_rows);
      x[i + 1] = hn::InterleaveUpper(d, even_rows, odd_rows);
    }
    return halving_complexities<words>(x);
  };
  write_results<1>(results, job.rows, job.streaming, out);
  return {job.rows};
}

/// Rows of 8, 16 or 32 terms are repeated to 64, which leaves their complexity as it is.
template <class Row>
HWY_FLATTEN ShortRowResults repeated_complexities(const ShortRows job, uint64_t* out) {
  if (job.rows < lanes<uint64_t>) return {};
  const auto results = [&](size_t row) HWY_ATTR {
    Words x = load_widened<Row>(static_cast<const uint8_t*>(job.in) + row * sizeof(Row));
    if constexpr (sizeof(Row) == 1) x = hn::Or(x, hn::ShiftLeft<8>(x));
    if constexpr (sizeof(Row) <= 2) x = hn::Or(x, hn::ShiftLeft<16>(x));
    return complexities_of(hn::Or(x, hn::ShiftLeft<32>(x)));
  };
  write_results<tuning::short_row_vectors>(results, job.rows, job.streaming, out);
  return {job.rows};
}

/// p = 3, by the last 9 coefficients. Those of a random row are zero once in 19,683 times.
template <size_t length>
class TernaryRows {
  using V = Vector<uint8_t>;
  static constexpr Tag<uint8_t> d{};
  static constexpr size_t width = lanes<uint8_t>;
  static constexpr size_t block = 9;

 public:
  static ShortRowResults run(const ShortRows job, uint64_t* out) {
    const auto* in = static_cast<const uint8_t*>(job.in);
    const TableButterfly<3, block, Direction::decompose> butterfly;
    const size_t rows = (job.rows - 1) / width * width;  // loads reach into the next row
    HWY_ALIGN uint8_t sums[16 * width];
    HWY_ALIGN uint8_t columns[16 * width];
    V largest = hn::Zero(d);
    V least = hn::Set(d, 1);
    for (size_t row = 0; row < rows; row += width, in += width * length) {
      for (size_t i = 0; i < width; ++i) sum_blocks(in + i * length, sums + 16 * i);
      for (size_t i = 0; i < length; ++i) largest = hn::Max(largest, hn::LoadU(d, in + i * width));
      for (size_t i = 0; i < 16; ++i)
        hn::Store(reduced(hn::Load(d, sums + i * width)), d, sums + i * width);
      transpose_in(sums, 16, 0, columns);
      butterfly(columns, width);
      const V results = complexities(columns);
      least = hn::Min(least, results);
      hn::Store(results, d, sums);
      std::copy_n(sums, width, out + row);
    }
    return {rows, all_below(d, largest, 3),
            length == block || hn::AllFalse(d, hn::Eq(least, hn::Zero(d)))};
  }

 private:
  static HWY_INLINE void sum_blocks(const uint8_t* row, uint8_t* to) {
    const hn::Full128<uint8_t> narrow;
    prefetch(row + width * length, length);
    auto sum = hn::LoadU(narrow, row);
#pragma GCC unroll 32
    for (size_t at = block; at < length; at += block)
      sum = hn::Add(sum, hn::LoadU(narrow, row + at));
    hn::Store(sum, narrow, to);
  }

  /// 16 is 1 mod 3, and a sum is below 64.
  static HWY_INLINE V reduced(V x) {
    const V low = hn::TableLookupBytes(residues_mod(3), hn::And(x, hn::Set(d, 15)));
    return hn::TableLookupBytes(residues_mod(3), hn::Add(low, hn::ShiftRight<4>(x)));
  }

  static HWY_INLINE V complexities(const uint8_t* coefficients) {
    V end = hn::Zero(d);
#pragma GCC unroll 16
    for (size_t k = 0; k < block; ++k) {
      const auto zero = hn::Eq(hn::Load(d, coefficients + k * width), hn::Zero(d));
      end = hn::IfThenElse(zero, end, hn::Set(d, length - block + k + 1));
    }
    return end;
  }
};

ShortRowResults whole_lane_complexities(const ShortRows& job, uint64_t* out) {
  if (job.type != TermType::bit) return TernaryRows<9>::run(job, out);
  if (job.elements == 1) return repeated_complexities<uint8_t>(job, out);
  if (job.elements == 2) return repeated_complexities<uint16_t>(job, out);
  if (job.elements == 4) return repeated_complexities<uint32_t>(job, out);
  if (job.elements == 8) return binary_complexities(job, out);
  return halved_complexities(job, out);
}

ShortRowResults summed_lane_complexities(const ShortRows& job, uint64_t* out) {
  if (job.type == TermType::bit) return binary_complexities(job, out);
  if (job.elements == 27) return TernaryRows<27>::run(job, out);
  if (job.elements == 81) return TernaryRows<81>::run(job, out);
  return TernaryRows<243>::run(job, out);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(whole_lane_complexities);
HWY_EXPORT(summed_lane_complexities);

ShortRowResults whole_lane_complexities(const ShortRows& job, uint64_t* out) {
  assert(holds_residues(job.type, job.prime));
  assert(job.rows != 0 && job.elements == power_at_most(job.prime, job.elements));
  assert(has_whole_lanes(job.prime, job.type, job.elements * terms_per_element(job.type)));
  return HWY_DYNAMIC_DISPATCH(whole_lane_complexities)(job, out);
}

ShortRowResults summed_lane_complexities(const ShortRows& job, uint64_t* out) {
  assert(holds_residues(job.type, job.prime));
  assert(job.rows != 0 && job.elements == power_at_most(job.prime, job.elements));
  assert(has_summed_lanes(job.prime, job.type, job.elements * terms_per_element(job.type)));
  return HWY_DYNAMIC_DISPATCH(summed_lane_complexities)(job, out);
}

}  // namespace binomseq::cpu
#endif
