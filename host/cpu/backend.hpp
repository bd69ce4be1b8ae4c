// The CPU back end: it cuts jobs into tasks for the Highway kernels.
#pragma once

#include <list>

#include "host/core/backend.hpp"
#include "host/core/numbers/binomials.hpp"
#include "host/core/threads/pool.hpp"
#include "host/core/threads/threads.hpp"
#include "host/cpu/complexity_plan.hpp"
#include "kernels/cpu/measure/short_row_complexity.hpp"
#include "kernels/cpu/ntt/convolution.hpp"
#include "kernels/cpu/periods/folds.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

/// The bytes that a stage on rows of `length` terms needs beside its terms: the tables and one
/// thread's work space if it is a convolution, and otherwise 0.
double stage_memory(uint32_t prime, uint64_t length);

/// A measure of unbroken rows, from their coefficients.
void read_off(const Field& field, Measure what, ConstView coefficients, uint64_t* out);

class CpuBackend final : public AbstractBackend {
 public:
  /// Generation leaves out the short cuts that need more than `memory` bytes. 0 sets no limit.
  CpuBackend(Threads threads, Binomials& binomials, uint64_t memory)
      : threads_(std::move(threads)),
        binomials_(binomials),
        task_bytes_(memory == 0 ? UINT64_MAX : memory / 2 / threads_.count()) {}

  std::string_view name() const override { return "cpu"; }
  void generate(const Generation& job) override;
  void generate_many(const ManyK& job) override;
  void binomials(const Pairs& job) override;
  bool transform(const Transform& job) override;
  bool transform_periods(const Transform& job) override { return transform_periods_on(*this, job); }
  bool measure(const Field& field, Measure what, ConstView sequences, uint64_t* out) override;

  /// transform_periods, with the stages on `backend`. For p = 2 all runs here, unless it is dense.
  bool transform_periods_on(AbstractBackend& backend, const Transform& job);

 private:
  /// Runs task(first, count) on ranges, and returns whether all returned true.
  bool all_ranges(size_t total, size_t step, const std::function<bool(size_t, size_t)>& task);

  // generate.cpp
  void generate_windows(const Generation& job);

  // sums.cpp
  bool is_long_sum(const Field& field, const Combination& sum, const Index& start,
                   size_t count) const;
  void generate_long_sum(const Field& field, const Combination& sum, const Index& start, View row);
  Batch compose_blocks(const Field& field, const Combination& sum, const Index& first_block,
                       uint64_t block, Batch blocks);

  // transform.cpp
  bool run_dense(const Transform& job);
  bool run_blocks(const Transform& job, const Pass& pass);
  bool run_strided(const Transform& job, const Pass& pass);
  bool run_convolutions(const Transform& job, const Pass& pass);
  std::shared_ptr<const Convolution> convolution(const Stages& stages, size_t radix);

  // any_period.cpp
  /// Work space from the pool, or one that is freed after use if it would hold too much there.
  std::shared_ptr<Scratch> scratch_for(size_t bytes);

  // binary_periods.cpp
  bool transform_binary_periods(const Transform& job);
  void fold_on_threads(const Folds& job);

  // measure.cpp
  bool measure_whole(const Field& field, Measure what, ConstView sequences, uint64_t* out);
  bool binary_degrees(const Field& field, ConstView sequences, bool streaming, uint64_t* out);

  // complexity.cpp
  bool complexities(const Field& field, ConstView sequences, bool streaming, uint64_t* out);
  ShortRowResults run_steps(const Field& field, std::span<const ComplexityStep> steps,
                            ConstView sequences, bool streaming, uint64_t* out);
  std::optional<ConstView> shorten(const Field& field, ComplexityStep step, ConstView rows,
                                   Scratch& scratch, uint64_t* skipped);
  ShortRowResults finish(const Field& field, ComplexityStep::Kind kind, ConstView rows,
                         bool streaming, uint64_t* out);

  // shortening.cpp
  bool sum_row_blocks(const Field& field, ConstView sequences, View sums);
  bool keep_long_block(const Field& field, ConstView sequence, View kept, uint64_t& number);
  bool keep_highest_block(const Field& field, ConstView blocks, View kept, size_t& number);

  struct KeptConvolution {
    std::tuple<uint32_t, Direction, size_t> key;
    std::shared_ptr<const Convolution> tables;
  };

  Threads threads_;
  Binomials& binomials_;
  uint64_t task_bytes_;  // the other half is left to the caller's rows
  Pool<Scratch> scratch_;
  std::mutex convolutions_mutex_;
  std::list<KeptConvolution> convolutions_;  // the last used first
};

}  // namespace binomseq::cpu
