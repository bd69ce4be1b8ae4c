// The transform of periods of m p^L terms, with m prime to p. Term n goes to line n mod p^L and
// column n mod m of a table, and the usual transform runs down the columns.
#include <algorithm>
#include <numeric>

#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "kernels/cpu/periods/period_table.hpp"

namespace binomseq::cpu {
namespace {

/// A task's rows stay in L2 from the permutation to the transform.
constexpr size_t period_task_bytes = 256 << 10;

/// The back end keeps work space of up to this size for its next call.
constexpr size_t largest_kept_bytes = 16 << 20;

/// Rows of up to so many bytes go side by side, if there are enough to fill a vector.
constexpr size_t longest_lane_bytes = 16 << 10;
constexpr size_t fewest_lanes = 64;

/// Permutes rows into tables and transforms their columns, or the reverse, a task at a time.
class PeriodTransform {
 public:
  PeriodTransform(AbstractBackend& backend, const Transform& job)
      : backend_(backend), job_(job), period_(split_period(job.shape.span, job.stages.prime)) {
    if (row_bytes_ > longest_lane_bytes || job.shape.rows < lane_rows()) return;
    const auto [m, power] = period_;
    for (size_t row = 0; row < joined_; ++row) {
      for (size_t n = 0; n < m * power; ++n) {
        term_places_.push_back((n % power * joined_ + row) * m + n % m);
        coefficient_places_.push_back((n / m * joined_ + row) * m + n % m);
      }
    }
  }

  size_t task_rows() const {
    const size_t rows = std::max<size_t>(period_task_bytes / row_bytes_, 1);
    // An odd number of vectors keeps the lines of a table out of each other's cache sets.
    return term_places_.empty() ? rows : (rows / lane_rows() | 1) * lane_rows();
  }

  bool run(size_t first, size_t count, Scratch& tables, Scratch& spare) const {
    const auto* in = static_cast<const uint8_t*>(job_.in) + first * row_bytes_;
    auto* out = static_cast<uint8_t*>(job_.out) + first * row_bytes_;
    void* table = tables.reserve<uint8_t>(count * row_bytes_);
    const size_t some = term_places_.empty() || count < lane_rows() ? 0 : count / joined_ * joined_;
    const Rows rest{count - some, in + some * row_bytes_, out + some * row_bytes_};
    return (some == 0 || run_in_lanes({some, in, out}, table, spare)) &&
           (rest.count == 0 || run_skewed(rest, table, spare));
  }

 private:
  struct Rows {
    size_t count;
    const void* in;
    void* out;
  };

  size_t lane_rows() const { return fewest_lanes * joined_; }

  /// The dense method takes only rows, so for it the columns are made rows in a further copy.
  bool transform(const Shape& shape, const void* in, void* out, Scratch& spare) const {
    const Stages& stages = job_.stages;
    if (!job_.dense || shape.inner == 1)
      return backend_.transform({stages, job_.dense, shape, in, out});
    void* rows = spare.reserve<uint8_t>(bytes_of(stages.type, shape.terms()));
    transpose({stages.type, shape.rows, shape.span, shape.inner, in, rows, false});
    if (!backend_.transform({stages, true, {shape.rows * shape.inner, shape.span}, rows, rows}))
      return false;
    transpose({stages.type, shape.rows, shape.span, shape.inner, rows, out, true});
    return true;
  }

  /// With a row to a lane, the permutation is only the order of the vectors.
  bool run_in_lanes(const Rows& rows, void* table, Scratch& spare) const {
    const TermType type = job_.stages.type;
    const size_t length = joined_ * job_.shape.span;
    const size_t lanes = rows.count / joined_;
    transpose({type, 1, length, lanes, rows.in, table, true},
              (composes_ ? coefficient_places_ : term_places_).data());
    if (!transform({1, period_.power, period_.m * rows.count}, table, table, spare)) return false;
    transpose({type, 1, length, lanes, table, rows.out, false},
              (composes_ ? term_places_ : coefficient_places_).data());
    return true;
  }

  /// Columns are transformed where they lie if they fill some vectors, and if that keeps the skew's
  /// tile, of a vector for each line, small. Otherwise they are made rows.
  bool run_skewed(const Rows& rows, void* table, Scratch& spare) const {
    const auto [m, power] = period_;
    const bool in_columns = m >= 64 && m > power;
    const Shape shape = in_columns ? Shape{rows.count, power, m} : Shape{rows.count * m, power};
    const auto step = [&, lines = in_columns ? power : m](const void* in, void* out) {
      return Tables{job_.stages.type, rows.count, lines, job_.shape.span / lines, in, out,
                    composes_};
    };
    if (composes_) {
      if (!in_columns) transpose(step(rows.in, table));
      if (!transform(shape, in_columns ? rows.in : table, table, spare)) return false;
      skew(step(table, rows.out), spare);
      return true;
    }
    skew(step(rows.in, table), spare);
    // The input must stay as it is until its terms are known to be in range.
    if (in_columns && rows.in != rows.out) return transform(shape, table, rows.out, spare);
    if (!transform(shape, table, table, spare)) return false;
    in_columns ? void(std::memcpy(rows.out, table, rows.count * row_bytes_))
               : transpose(step(table, rows.out));
    return true;
  }

  AbstractBackend& backend_;
  const Transform& job_;
  PeriodParts period_;
  size_t row_bytes_ = bytes_of(job_.stages.type, job_.shape.span);
  bool composes_ = job_.stages.direction == Direction::compose;
  // The rows in one lane. Very short rows are joined until they fill the transpose's 16 bytes.
  size_t joined_ = row_bytes_ < 16 ? 16 / std::gcd(row_bytes_, 16) : 1;
  // The line of the table for each place in a lane, if rows may go side by side.
  std::vector<uint32_t> term_places_;
  std::vector<uint32_t> coefficient_places_;
};

}  // namespace

bool CpuBackend::transform_periods_on(AbstractBackend& backend, const Transform& job) {
  if (job.stages.prime == 2 && !job.dense) return transform_binary_periods(job);
  const PeriodTransform periods(backend, job);
  return all_ranges(job.shape.rows, periods.task_rows(), [&](size_t first, size_t rows) {
    const size_t row_bytes = bytes_of(job.stages.type, job.shape.span);
    return periods.run(first, rows, *scratch_for(row_bytes), *scratch_for(row_bytes));
  });
}

std::shared_ptr<Scratch> CpuBackend::scratch_for(size_t bytes) {
  if (bytes > largest_kept_bytes) return std::make_shared<Scratch>();
  return scratch_.borrow();
}

}  // namespace binomseq::cpu
