// The next 64 steps depend only on the next word of each series. So they run on those words alone,
// a row to a lane and without a branch, and collect what they did in a 2 by 2 matrix of words. Four
// carry-less products a word then bring the rest of the row up to date.
#include "kernels/cpu/registers/carryless.hpp"

#include <cassert>

#include "system/linux.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/registers/carryless.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

using TwoWords = hn::Full128<uint64_t>;

#if HWY_ARCH_ARM
/// Highway's NEON target takes PMULL for granted, and some processors lack it.
const bool has_pmull = system::has_pmull();

HWY_NOINLINE hn::Vec<TwoWords> carryless_dot_by_shifts(hn::Vec<TwoWords> a, hn::Vec<TwoWords> b) {
  const TwoWords d;
  auto low = hn::Zero(d);
  auto high = hn::Zero(d);
  for (int bit = 0; bit < 64; ++bit) {
    const auto x = hn::IfThenElseZero(hn::TestBit(b, hn::Set(d, uint64_t{1} << bit)), a);
    low = hn::Xor(low, hn::ShiftLeftSame(x, bit));
    high = hn::Xor(high, hn::ShiftRightSame(hn::ShiftRight<1>(x), 63 - bit));
  }
  return hn::Xor(hn::InterleaveLower(d, low, high), hn::InterleaveUpper(d, low, high));
}
#endif

/// a_0 b_0 + a_1 b_1.
HWY_INLINE hn::Vec<TwoWords> carryless_dot(hn::Vec<TwoWords> a, hn::Vec<TwoWords> b) {
#if HWY_ARCH_ARM
  if (!has_pmull) return carryless_dot_by_shifts(a, b);
#endif
  return hn::Xor(hn::CLMulLower(a, b), hn::CLMulUpper(a, b));
}

void add_carryless_product(const uint64_t* a, size_t a_words, const uint64_t* b, size_t b_words,
                           uint64_t* sum) {
  const TwoWords d;
  // With b reversed, the words that meet lie side by side. A zero follows each factor.
  uint64_t left[longest_carryless_factor + 1];
  uint64_t right[longest_carryless_factor + 1];
  *std::copy_n(a, a_words, left) = 0;
  *std::reverse_copy(b, b + b_words, right) = 0;
  auto carry = hn::Zero(d);
  for (size_t k = 0; k < a_words + b_words; ++k) {
    auto total = carry;
    for (size_t i = k < b_words ? 0 : k + 1 - b_words; i < std::min(k + 1, a_words); i += 2)
      total = hn::Xor(total, carryless_dot(hn::LoadU(d, left + i),
                                           hn::LoadU(d, right + (b_words - 1 + i - k))));
    sum[k] ^= hn::GetLane(total);
    carry = hn::ShiftRightLanes<1>(d, total);
  }
}

constexpr size_t lane_rows = lanes<int64_t>;

/// Arrays with an element for each lane. The bottom row of the matrix still lacks a factor x.
struct LaneState {
  int64_t top[lane_rows];
  int64_t bottom[lane_rows];
  int64_t slack[lane_rows];
  int64_t matrix[4][lane_rows];
  int64_t growth[lane_rows];
};

template <bool keeps_matrix, bool keeps_growth>
HWY_INLINE void run_lane_steps(size_t steps, LaneState& state) {
  const Tag<int64_t> d;
  const auto zero = hn::Zero(d);
  const auto one = hn::Set(d, 1);
  auto top = hn::LoadU(d, state.top);
  auto bottom = hn::LoadU(d, state.bottom);
  auto slack = hn::LoadU(d, state.slack);
  auto growth = zero;
  // The matrix is (a b; c e), where c and e are x times the kept ones, once a step has run.
  auto a = one, b = zero, c = zero, e = one, kept_c = zero,
       kept_e = zero;  // NOLINT(readability-isolate-declaration)
  for (size_t step = 0; step < steps; ++step) {
    const auto corrects = hn::Neg(hn::And(top, one));
    const auto grows = hn::AndNot(hn::BroadcastSignBit(slack), corrects);
    // Where it grows, the bottom becomes the old top, which is the new top plus the bottom.
    top = hn::Xor(top, hn::And(corrects, bottom));
    bottom = hn::Xor(bottom, hn::And(grows, top));
    top = hn::BitCast(d, hn::ShiftRight<1>(hn::BitCast(Tag<uint64_t>{}, top)));
    slack = hn::Add(hn::Xor(slack, grows), hn::Add(grows, one));
    if constexpr (keeps_growth)
      growth = hn::Or(growth, hn::ShiftLeftSame(hn::And(grows, one), static_cast<int>(step)));
    if constexpr (!keeps_matrix) continue;
    a = hn::Xor(a, hn::And(corrects, c));
    b = hn::Xor(b, hn::And(corrects, e));
    kept_c = hn::Xor(c, hn::And(grows, a));
    kept_e = hn::Xor(e, hn::And(grows, b));
    c = hn::Add(kept_c, kept_c);
    e = hn::Add(kept_e, kept_e);
  }
  hn::StoreU(slack, d, state.slack);
  hn::StoreU(growth, d, state.growth);
  hn::StoreU(a, d, state.matrix[0]);
  hn::StoreU(b, d, state.matrix[1]);
  hn::StoreU(kept_c, d, state.matrix[2]);
  hn::StoreU(kept_e, d, state.matrix[3]);
}

/// Multiplies a column of polynomials by a lane's matrix, in place.
HWY_INLINE void apply_matrix(const LaneState& state, size_t lane, WordPair* column, size_t words) {
  const TwoWords d;
  const auto matrix_row = [&](size_t i) HWY_ATTR {
    return hn::InterleaveLower(d, hn::Set(d, state.matrix[i][lane]),
                               hn::Set(d, state.matrix[i + 1][lane]));
  };
  const auto upper = matrix_row(0);
  const auto lower = matrix_row(2);
  auto carry = hn::Zero(d);
  auto last = hn::Zero(d);
  for (auto* at = &column->top; at < &column->top + 2 * words; at += 2) {
    const auto x = hn::LoadU(d, at);
    const auto top = carryless_dot(x, upper);
    const auto bottom = carryless_dot(x, lower);
    const auto both = hn::Xor(hn::InterleaveLower(d, top, bottom), carry);
    carry = hn::InterleaveUpper(d, top, bottom);
    hn::StoreU(hn::OddEven(hn::Or(hn::Add(both, both), hn::ShiftRight<63>(last)), both), d, at);
    last = both;
  }
}

void run_binary_massey(const BinaryMassey& job) {
  const size_t words = job.words();
  for (size_t first = 0; first < job.rows; first += lane_rows) {
    const size_t rows = std::min(lane_rows, job.rows - first);
    LaneState state = {};
    std::copy_n(job.slack + first, rows, state.slack);
    for (size_t word = 0; word < words; ++word) {
      for (size_t lane = 0; lane < rows; ++lane) {
        const WordPair& next = job.series[(first + lane) * words + word];
        state.top[lane] = static_cast<int64_t>(next.top);
        state.bottom[lane] = static_cast<int64_t>(next.bottom);
      }
      const size_t steps = std::min<size_t>(64, job.steps - 64 * word);
      if (job.growth != nullptr) {
        run_lane_steps<true, true>(steps, state);
      } else if (word + 1 < words || job.columns != 0) {
        run_lane_steps<true, false>(steps, state);
      } else {
        run_lane_steps<false, false>(steps, state);
      }
      for (size_t lane = 0, row = first; lane < rows; ++lane, ++row) {
        if (job.growth != nullptr) job.growth[row * words + word] = state.growth[lane];
        if (word + 1 < words)
          apply_matrix(state, lane, job.series + row * words + word, words - word);
        for (size_t i = 0; i < job.columns; ++i)
          apply_matrix(state, lane, job.entries + (row * job.columns + i) * (words + 1), word + 2);
      }
    }
    std::copy_n(state.slack, rows, job.slack + first);
  }
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(add_carryless_product);
HWY_EXPORT(run_binary_massey);

void add_carryless_product(const uint64_t* a, size_t a_words, const uint64_t* b, size_t b_words,
                           uint64_t* sum) {
  assert(std::min(a_words, b_words) != 0 && std::max(a_words, b_words) <= longest_carryless_factor);
  HWY_DYNAMIC_DISPATCH(add_carryless_product)(a, a_words, b, b_words, sum);
}

void run_binary_massey(const BinaryMassey& job) { HWY_DYNAMIC_DISPATCH(run_binary_massey)(job); }

}  // namespace binomseq::cpu
#endif
