#include "host/engine/any_period.hpp"

#include <algorithm>

#include "host/core/checks.hpp"
#include "host/reference/periods.hpp"
#include "kernels/cpu/convert/bit_packing.hpp"
#include "kernels/cpu/transform/period_table.hpp"

namespace binomseq {
namespace {

/// A task's rows stay in L2 from the permutation to the transform. A GPU wants more at a time.
constexpr size_t task_bytes = 256 << 10;
constexpr size_t gpu_task_bytes = 16 << 20;

/// The engine keeps a table of up to this size for its next call.
constexpr size_t largest_kept_bytes = 16 << 20;

/// Rows of up to so many bytes go side by side, if there are enough to fill a vector.
constexpr size_t longest_lane_bytes = 16 << 10;
constexpr size_t lane_rows = 64;

/// For p = 2, eight rows of up to so many bytes are *stacked* into one, each in one bit of every
/// byte. Longer rows would then make too few tasks for the threads.
constexpr size_t longest_stacked_bytes = 1 << 20;

/// Permutes rows into tables and transforms their columns, or the reverse, a task at a time.
class PeriodTransform {
 public:
  PeriodTransform(Backends& backends, const Transform& job)
      : backends_(backends),
        job_(job),
        parts_(split_period(job.shape.span, job.stages.prime)),
        backend_(backends.for_stages(job.stages.prime, {job.shape.rows * parts_.m, parts_.power})) {
    if (row_bytes_ > longest_lane_bytes || job.shape.rows < lane_rows || !takes_columns_) return;
    order_.resize(job.shape.span);
    for (size_t n = 0; n < order_.size(); ++n)
      order_[n] = n % parts_.power * parts_.m + n % parts_.m;
  }

  size_t task_rows() const {
    size_t rows =
        std::max<size_t>((backend_.is_gpu() ? gpu_task_bytes : task_bytes) / row_bytes_, 1);
    // An odd number of vectors keeps the lines of a table out of each other's cache sets.
    if (!order_.empty()) rows = (rows / lane_rows | 1) * lane_rows;
    return stacks_ ? 8 * rows : rows;
  }

  bool run(size_t first, size_t rows) const {
    const auto* in = static_cast<const uint8_t*>(job_.in) + first * row_bytes_;
    auto* out = static_cast<uint8_t*>(job_.out) + first * row_bytes_;
    const size_t eighth = stacks_ ? rows / 8 : 0;
    const size_t bytes = eighth * row_bytes_;
    if (eighth != 0) {
      const auto scratch = backends_.scratch().borrow();
      auto* stacked = scratch->reserve<uint8_t>(2 * bytes);
      if (!cpu::stack_bits(in, bytes, stacked)) return false;
      run({eighth, stacked, stacked + bytes, true});
      cpu::unstack_bits(stacked + bytes, bytes, out);
    }
    return rows == 8 * eighth || run({rows - 8 * eighth, in + 8 * bytes, out + 8 * bytes, false});
  }

 private:
  struct Rows {
    size_t count;
    const void* in;
    void* out;
    bool are_stacked;  ///< each byte has a term of eight rows
  };

  bool run(const Rows& rows) const {
    const auto kept = backends_.scratch().borrow();
    cpu::Scratch own;
    void* table =
        (row_bytes_ > largest_kept_bytes ? own : *kept).reserve<uint8_t>(rows.count * row_bytes_);
    return !order_.empty() && rows.count >= lane_rows ? run_in_lanes(rows, table)
                                                      : run_skewed(rows, table);
  }

  bool transform(const Rows& rows, const Shape& shape, const void* in, void* out) const {
    if (!rows.are_stacked) return backend_.transform({job_.stages, job_.dense, shape, in, out});
    const Stages bits{2, job_.stages.direction, TermType::bit};
    if (shape.inner > 1)
      return backend_.transform({bits, false, {shape.rows, shape.span, 8 * shape.inner}, in, out});
    // Runs of one byte would be slow. A transform of packed rows is quick, but also mixes the eight
    // bits of each byte. The second call undoes that, as those stages are their own inverse.
    return backend_.transform({bits, false, {shape.rows, 8 * shape.span}, in, out}) &&
           backend_.transform({bits, false, {shape.terms(), 8}, out, out});
  }

  /// With a row to a lane, the permutation is only the order of the vectors.
  bool run_in_lanes(const Rows& rows, void* table) const {
    const TermType type = job_.stages.type;
    cpu::transpose({type, 1, job_.shape.span, rows.count, rows.in, table, true},
                   composes_ ? nullptr : order_.data());
    if (!transform(rows, {1, parts_.power, parts_.m * rows.count}, table, table)) return false;
    cpu::transpose({type, 1, job_.shape.span, rows.count, table, rows.out, false},
                   composes_ ? order_.data() : nullptr);
    return true;
  }

  /// Columns are transformed where they lie if they fill some vectors, and if that keeps the skew's
  /// tile, of a vector for each line, small. Otherwise they are made rows.
  bool run_skewed(const Rows& rows, void* table) const {
    const auto [m, power] = parts_;
    const bool in_columns = m >= 64 && m > power && takes_columns_;
    const Shape shape = in_columns ? Shape{rows.count, power, m} : Shape{rows.count * m, power};
    const auto step = [&, lines = in_columns ? power : m](const void* in, void* out) {
      return cpu::Tables{job_.stages.type, rows.count, lines, job_.shape.span / lines, in, out,
                         composes_};
    };
    const auto tile = backends_.scratch().borrow();
    if (composes_) {
      if (!in_columns) cpu::transpose(step(rows.in, table));
      if (!transform(rows, shape, in_columns ? rows.in : table, table)) return false;
      cpu::skew(step(table, rows.out), *tile);
      return true;
    }
    cpu::skew(step(rows.in, table), *tile);
    // The input must stay as it is until its terms are known to be in range.
    if (in_columns && rows.in != rows.out) return transform(rows, shape, table, rows.out);
    if (!transform(rows, shape, table, table)) return false;
    in_columns ? void(std::memcpy(rows.out, table, rows.count * row_bytes_))
               : cpu::transpose(step(table, rows.out));
    return true;
  }

  Backends& backends_;
  const Transform& job_;
  PeriodParts parts_;
  AbstractBackend& backend_;
  size_t row_bytes_ = bytes_of(job_.stages.type, job_.shape.span);
  bool composes_ = job_.stages.direction == Direction::compose;
  // Neither the dense method nor a GPU transforms columns of any stride.
  bool takes_columns_ = !job_.dense && !backend_.is_gpu();
  bool stacks_ = takes_columns_ && job_.stages.prime == 2 && row_bytes_ <= longest_stacked_bytes;
  std::vector<uint32_t> order_;  // of a row's terms in its table, if rows may go side by side
};

bool by_definition(const Transform& job) {
  const auto [p, direction, type] = job.stages;
  const ConstView in(job.in, type, job.shape.rows, job.shape.span);
  const View out(job.out, type, in.rows(), in.length());
  if (find_term_from(in, p)) return false;
  const auto transform =
      direction == Direction::compose ? reference::compose_period : reference::decompose_period;
  for (size_t row = 0; row < in.rows(); ++row)
    copy_rows(transform(p, reference::row_terms(in, row)), out.slice(row, 1));
  return true;
}

}  // namespace

bool transform_any_period(Backends& backends, const Transform& job) {
  const PeriodTransform transform(backends, job);
  if (backends.options().backend == Backend::reference) return by_definition(job);
  std::atomic<bool> in_range = true;
  backends.threads().for_ranges(job.shape.rows, transform.task_rows(),
                                [&](size_t first, size_t rows) {
                                  if (!transform.run(first, rows)) in_range = false;
                                });
  return in_range;
}

}  // namespace binomseq
