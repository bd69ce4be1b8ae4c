#include "kernels/cpu/transform/dense.hpp"

#include <cassert>

#include "kernels/cpu/preconditions.hpp"
#include "kernels/cpu/rounding.hpp"
#include "system/interrupt.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/transform/dense.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/doubles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// The sum of a[i] * b[i] mod p. Products of 16-bit terms need no reduction on the way.
template <class T>
HWY_INLINE double dot(const DoubleModulus& field, const double* a, const double* b, size_t count) {
  Doubles sum = broadcast(0);
  for (size_t i = 0; i < count; i += lanes<double>) {
    sum = sizeof(T) <= 2 ? hn::MulAdd(load(a + i), load(b + i), sum)
                         : hn::Add(sum, field.multiply(load(a + i), load(b + i)));
  }
  return hn::GetLane(field.lift(field.reduce(hn::SumOfLanes(Tag<double>{}, field.reduce(sum)))));
}

/// Column k of the matrix is C(k, n) for n <= k, with alternating signs to decompose. Result k of
/// each row is its dot product with that column, and Pascal's rule gives the next column.
template <class T>
void multiply_doubles(const Stages& stages, const T* terms, T* out, size_t rows, size_t length,
                      Scratch& scratch) {
  const size_t pitch = round_up(length + 1, lanes<double>) + lanes<double>;
  auto* copy = scratch.reserve<double>((rows + 2) * pitch);
  std::fill_n(copy, (rows + 2) * pitch, 0);
  for (size_t row = 0; row < rows; ++row) {
    std::copy_n(terms + row * length, length, copy + row * pitch);
  }

  const DoubleModulus field(stages.prime);
  const Doubles sign = broadcast(stages.direction == Direction::compose ? 1 : -1);
  double* column = copy + rows * pitch + lanes<double>;  // with zeros on both sides
  double* next = column + pitch;
  column[0] = 1;
  for (size_t k = 0; k < length; ++k, std::swap(column, next)) {
    if (k % 64 == 63) check_interrupt();
    for (size_t row = 0; row < rows; ++row) {
      out[row * length + k] = static_cast<T>(dot<T>(field, copy + row * pitch, column, k + 1));
    }
    for (size_t n = 0; n <= k + 1; n += lanes<double>) {
      store(field.reduce(hn::MulAdd(sign, load(column + n), load(column + n - 1))), next + n);
    }
  }
}

/// The same in 16-bit integers, where one instruction multiplies two terms of a row by their
/// entries in each of a vector of columns. A *panel* holds two such vectors of columns:
///
///     terms 0 1     c0 c0  c1 c1  c2 c2 ...
///     terms 2 3     c0 c0  c1 c1  c2 c2 ...
template <class T>
class WordProduct {
  static constexpr Tag<int32_t> d{};
  static constexpr size_t panel_columns = 2 * lanes<int32_t>;
  static constexpr size_t group_rows = 4;

 public:
  WordProduct(const Stages& stages, size_t rows, size_t length, Scratch& scratch)
      : stages_(stages), rows_(rows), length_(length), pitch_(round_up(length, panel_columns)) {
    const size_t all_terms = round_up(rows, group_rows) * pitch_;
    panel_ = scratch.reserve<int16_t>(pitch_ * panel_columns + all_terms + 2 * (pitch_ + 2));
    terms_ = panel_ + pitch_ * panel_columns;
    column_ = terms_ + all_terms + 1;
    next_ = column_ + pitch_ + 2;
    std::fill(terms_, next_ + pitch_ + 1, 0);
  }

  void run(const T* in, T* out) {
    for (size_t row = 0; row < rows_; ++row)
      std::copy_n(in + row * length_, length_, terms_ + row * pitch_);
    column_[0] = 1;
    for (size_t first = 0; first < length_; first += panel_columns) {
      check_interrupt();
      fill_panel(first);
      for (size_t row = 0; row < rows_; row += group_rows) multiply(row, first, out);
    }
  }

 private:
  void fill_panel(size_t first) {
    const auto p = static_cast<int16_t>(stages_.prime);
    const bool composes = stages_.direction == Direction::compose;
    const size_t end = first + panel_columns;
    for (size_t k = 0; k < panel_columns; ++k, std::swap(column_, next_)) {
      for (size_t n = 0; n < end; n += 2)
        std::memcpy(panel_ + n * panel_columns + 2 * k, column_ + n, 4);
      for (size_t n = 0; n <= end; ++n) {
        const auto sum = static_cast<int16_t>(composes ? column_[n - 1] + column_[n] - p
                                                       : column_[n - 1] - column_[n]);
        next_[n] = static_cast<int16_t>(sum < 0 ? sum + p : sum);
      }
    }
  }

  HWY_INLINE void multiply(size_t row, size_t first, T* out) const {
    const Tag<int16_t> words;
    Vector<int32_t> sums[2 * group_rows];
    Vector<int32_t> odd_sums[2 * group_rows];  // stay zero where one instruction adds both products
    for (size_t i = 0; i < 2 * group_rows; ++i) sums[i] = odd_sums[i] = hn::Zero(d);
    for (size_t n = 0; n < std::min(first + panel_columns, length_); n += 2) {
#pragma GCC unroll 8
      for (size_t i = 0; i < 2 * group_rows; ++i) {
        int32_t pair = 0;
        std::memcpy(&pair, terms_ + (row + i / 2) * pitch_ + n, sizeof(pair));
        const auto entries = hn::Load(words, panel_ + n * panel_columns + i % 2 * lanes<int16_t>);
        sums[i] = hn::ReorderWidenMulAccumulate(d, hn::BitCast(words, hn::Set(d, pair)), entries,
                                                sums[i], odd_sums[i]);
      }
    }
    for (size_t i = 0; i < std::min(group_rows, rows_ - row); ++i) {
      T results[panel_columns];
      const hn::Rebind<T, Tag<int32_t>> narrow;
      for (size_t half = 0; half < 2; ++half) {
        const auto sum = hn::RearrangeToOddPlusEven(sums[2 * i + half], odd_sums[2 * i + half]);
        hn::StoreU(hn::DemoteTo(narrow, reduced(sum)), narrow, results + half * lanes<int32_t>);
      }
      T* to = out + (row + i) * length_ + first;
      first + panel_columns <= length_ ? std::copy_n(results, panel_columns, to)
                                       : std::copy_n(results, length_ - first, to);
    }
  }

  /// The quotient is below 2^21, so in floats it is off by 1 at most, in any rounding mode.
  HWY_INLINE Vector<int32_t> reduced(Vector<int32_t> sum) const {
    const Tag<float> floats;
    const auto p = hn::Set(d, static_cast<int32_t>(stages_.prime));
    const auto quotient =
        hn::ConvertTo(d, hn::Mul(hn::ConvertTo(floats, sum),
                                 hn::Set(floats, 1.0F / static_cast<float>(stages_.prime))));
    auto rest = hn::Sub(sum, hn::Mul(quotient, p));
    rest = hn::Add(rest, hn::IfThenElseZero(hn::Lt(rest, hn::Zero(d)), p));
    return hn::Sub(rest, hn::IfThenZeroElse(hn::Lt(rest, p), p));
  }

  Stages stages_;
  size_t rows_;
  size_t length_;
  size_t pitch_;
  int16_t* panel_;
  int16_t* terms_;
  int16_t* column_;  // with a zero before it
  int16_t* next_;
};

bool transform_dense(const Stages& stages, const void* in, void* out, size_t rows, size_t length,
                     Scratch& scratch) {
  return with_element_type(stages.type, [&]<class T>(T) {
    const auto* terms = static_cast<const T*>(in);
    T largest = 0;
    for (size_t i = 0; i < rows * length; ++i) largest = std::max(largest, terms[i]);
    if (largest >= stages.prime) return false;
    if constexpr (sizeof(T) <= 2) {
      if (has_word_sums(stages.prime, length)) {
        WordProduct<T>(stages, rows, length, scratch).run(terms, static_cast<T*>(out));
        return true;
      }
    }
    multiply_doubles<T>(stages, terms, static_cast<T*>(out), rows, length, scratch);
    return true;
  });
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(transform_dense);

bool transform_dense(const Stages& stages, const void* in, void* out, size_t rows, size_t length,
                     Scratch& scratch) {
  assert(stages.type != TermType::bit && holds_residues(stages.type, stages.prime));
  assert(rows != 0 && length != 0 && length <= longest_dense_row);
  const NearestRounding rounding;
  return HWY_DYNAMIC_DISPATCH(transform_dense)(stages, in, out, rows, length, scratch);
}

}  // namespace binomseq::cpu
#endif
