#include "host/engine/any_period.hpp"

#include <algorithm>

#include "host/core/checks.hpp"
#include "host/reference/periods.hpp"
#include "kernels/cpu/transform/period_table.hpp"

namespace binomseq {
namespace {

/// A task's rows stay in L2 from the permutation to the transform. A GPU wants more at a time.
constexpr size_t task_bytes = 256 << 10;
constexpr size_t gpu_task_bytes = 16 << 20;

/// The engine keeps a table of up to this size for its next call.
constexpr size_t largest_kept_bytes = 16 << 20;

/// Rows of up to so many bytes go side by side, if there are enough to fill a vector.
constexpr size_t longest_lane_bytes = 8 << 10;
constexpr size_t lane_rows = 64;

/// A GPU is given rows, not columns: its kernel for p = 2 takes no stride but a power of two.
bool is_gpu(const AbstractBackend& backend) { return backend.name() == "cuda"; }

/// With a row to a lane, the permutation is only the order of the vectors.
bool transform_in_lanes(AbstractBackend& backend, const Transform& job, const uint32_t* order,
                        void* table) {
  const auto [p, direction, type] = job.stages;
  const auto [m, power] = split_period(job.shape.span, p);
  const size_t rows = job.shape.rows;
  const bool composes = direction == Direction::compose;
  cpu::transpose({type, 1, job.shape.span, rows, job.in, table, true}, composes ? nullptr : order);
  if (!backend.transform({job.stages, false, {1, power, m * rows}, table, table})) return false;
  cpu::transpose({type, 1, job.shape.span, rows, table, job.out, false},
                 composes ? order : nullptr);
  return true;
}

/// Columns are transformed where they lie if they fill some vectors, and if that keeps the skew's
/// tile, of a vector for each line, small. Otherwise they are made rows.
bool transform_rows(AbstractBackend& backend, const Transform& job, void* table,
                    cpu::Scratch& tile) {
  const TermType type = job.stages.type;
  const auto [m, power] = split_period(job.shape.span, job.stages.prime);
  const size_t rows = job.shape.rows;
  const bool in_columns = m >= 64 && m > power && !job.dense && !is_gpu(backend);
  const Shape shape = in_columns ? Shape{rows, power, m} : Shape{rows * m, power};
  const auto transform = [&](const void* in, void* out) {
    return backend.transform({job.stages, job.dense, shape, in, out});
  };
  const bool composes = job.stages.direction == Direction::compose;
  const auto step = [&, lines = in_columns ? power : m](const void* in, void* out) {
    return cpu::Tables{type, rows, lines, job.shape.span / lines, in, out, composes};
  };
  if (composes) {
    if (!in_columns) cpu::transpose(step(job.in, table));
    if (!transform(in_columns ? job.in : table, table)) return false;
    cpu::skew(step(table, job.out), tile);
    return true;
  }
  cpu::skew(step(job.in, table), tile);
  // The input must stay as it is until its terms are known to be in range.
  if (in_columns && job.in != job.out) return transform(table, job.out);
  if (!transform(table, table)) return false;
  in_columns ? void(std::memcpy(job.out, table, bytes_of(type, shape.terms())))
             : cpu::transpose(step(table, job.out));
  return true;
}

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
  const auto [m, power] = split_period(job.shape.span, job.stages.prime);
  AbstractBackend& backend = backends.for_stages(job.stages.prime, {job.shape.rows * m, power});
  if (backends.options().backend == Backend::reference) return by_definition(job);
  const size_t row_bytes = bytes_of(job.stages.type, job.shape.span);
  const bool has_lanes = row_bytes <= longest_lane_bytes && job.shape.rows >= lane_rows &&
                         !job.dense && !is_gpu(backend);
  size_t step = (is_gpu(backend) ? gpu_task_bytes : task_bytes) / row_bytes;
  // An odd number of vectors keeps the lines of a table out of each other's cache sets.
  if (has_lanes) step = (step / lane_rows | 1) * lane_rows;
  std::vector<uint32_t> order(has_lanes ? job.shape.span : 0);
  for (size_t n = 0; n < order.size(); ++n) order[n] = n % power * m + n % m;
  std::atomic<bool> in_range = true;
  backends.threads().for_ranges(job.shape.rows, step, [&](size_t first, size_t rows) {
    const Transform part{job.stages,
                         job.dense,
                         {rows, job.shape.span},
                         static_cast<const char*>(job.in) + first * row_bytes,
                         static_cast<char*>(job.out) + first * row_bytes};
    const auto kept = backends.scratch().borrow();
    cpu::Scratch own;
    void* table = (row_bytes > largest_kept_bytes ? own : *kept).reserve<uint8_t>(rows * row_bytes);
    const bool is_good = has_lanes && rows >= lane_rows
                             ? transform_in_lanes(backend, part, order.data(), table)
                             : transform_rows(backend, part, table, *backends.scratch().borrow());
    if (!is_good) in_range = false;
  });
  return in_range;
}

}  // namespace binomseq
