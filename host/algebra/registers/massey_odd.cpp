#include <algorithm>

#include "host/algebra/registers/massey_steps.hpp"
#include "kernels/cpu/generate/scale.hpp"
#include "system/interrupt.hpp"

namespace binomseq::algebra {
namespace {

/// top += factor * x^shift * bottom. If the register grows, the old top becomes the bottom.
struct Correction {
  const Modulus& modulus;
  TermType type;
  uint32_t factor;
  size_t shift;
  bool grows;
};

/// A column in the field's own type. The bottom is x^shift times what it holds, so that a step
/// without a correction moves nothing.
template <class T>
struct ShiftedColumn {
  explicit ShiftedColumn(const Column<uint32_t>& column)
      : top(column[0].begin(), column[0].end()), bottom(column[1].begin(), column[1].end()) {}

  /// Only the powers from `first` to `end` are kept right.
  void correct(const Correction& by, size_t first, size_t end) {
    if (by.grows) {
      spare.resize(top.size());
      std::copy(top.data() + first, top.data() + top.size(), spare.data() + first);
    }
    first = std::max(first, by.shift);
    end = std::min(end, by.shift + bottom.size());
    if (first < end) {
      top.resize(std::max(top.size(), end));
      cpu::scale(by.modulus, by.type, by.factor, &bottom[first - by.shift], &top[first],
                 end - first, cpu::Write::add);
    }
    if (by.grows) std::swap(bottom, spare);
  }

  std::vector<T> top;
  std::vector<T> bottom;
  std::vector<T> spare;
};

}  // namespace

/// The bottom is not divided by its discrepancy until the end; `inverse` stands for that.
template <class T>
void OddSteps::run_row(const Column<Word>& series, size_t steps, std::span<Column<Word>> columns,
                       MasseyState& state) const {
  std::vector<ShiftedColumn<T>> all(columns.begin(), columns.end());
  ShiftedColumn<T> rest(series);
  uint32_t inverse = 1;
  size_t shift = 0;
  for (size_t n = 0; n < steps; ++n, ++shift, ++state.step, ++state.slack) {
    if (n % 1024 == 1023) check_interrupt();
    const uint32_t discrepancy = rest.top[n];
    if (discrepancy == 0) continue;
    const bool grows = state.slack >= 0;
    const uint32_t factor = modulus_.negate(modulus_.multiply(discrepancy, inverse));
    const Correction correction{modulus_, type_, factor, shift, grows};
    rest.correct(correction, n, steps);
    for (ShiftedColumn<T>& column : all) column.correct(correction, 0, SIZE_MAX);
    if (!grows) continue;
    if (state.growth != nullptr) state.growth->push_back(state.step);
    inverse = modulus_.invert(discrepancy);
    state.slack = -state.slack - 2;
    shift = 0;
  }
  for (size_t i = 0; i < columns.size(); ++i) {
    columns[i][0].assign(all[i].top.begin(), all[i].top.end());
    columns[i][1].assign(shift, 0);
    for (const T term : all[i].bottom) columns[i][1].push_back(modulus_.multiply(term, inverse));
  }
}

void OddSteps::run(std::span<const Column<Word>> series, size_t steps,
                   std::span<Column<Word>> columns, std::span<MasseyState> states) const {
  const size_t each = columns.size() / series.size();
  for (size_t row = 0; row < series.size(); ++row) {
    with_element_type(type_, [&]<class T>(T) {
      run_row<T>(series[row], steps, columns.subspan(row * each, each), states[row]);
    });
  }
}

void OddSteps::multiply(std::span<const Column<Word>, 2> matrix, std::span<Column<Word>> columns,
                        size_t first, size_t count) {
  check_interrupt();
  if (!product_) product_ = cpu::MatrixProduct::make(modulus_.prime());
  product_->multiply(matrix, columns, first, count);
}

}  // namespace binomseq::algebra
