// Turns a job on device memory into kernel launches: it plans the passes, picks a kernel for each,
// and uploads its tables. Only the histogram waits for the stream.
#include "host/cuda/enqueue.hpp"

#include "host/core/term_copy.hpp"
#include "host/cuda/convolution.hpp"
#include "host/cuda/digit_tables.hpp"
#include "host/cuda/factors.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

DeviceRows device_rows(ConstView view) {
  return {static_cast<uint8_t*>(const_cast<void*>(view.data())), view.type(), view.rows(),
          view.length(), view.stride_bytes()};
}

/// Passes whose lines are too long for tensor cores: one digit, or the dense method's whole row.
class DenseLauncher {
 public:
  DenseLauncher(const Transform& job, cudaStream_t stream)
      : stream_(stream),
        memory_(stream),
        tables_(stage_factorials(job.stages, std::min<uint64_t>(job.stages.prime, job.shape.span),
                                 memory_)) {}

  void run(PassJob job) const {
    StreamMemory memory(stream_);
    const TermType type = job.stages.type;
    const uint64_t span = job.pass.span;
    if (job.in == job.out) {
      const size_t bytes = bytes_of(type, job.pass.blocks * span * job.pass.stride);
      auto* original = memory.make<uint8_t>(bytes);
      copy(original, job.in, bytes, stream_);
      job.in = original;
    }
    if (type != TermType::u8 && span <= job.stages.prime) {
      check(convolve_digit(job, tables_, stream_), "launch a pass");
    } else {
      run_panels(job, memory);
    }
  }

 private:
  void run_panels(const PassJob& job, StreamMemory& memory) const {
    const TermType type = job.stages.type;
    const auto span = static_cast<uint32_t>(job.pass.span);
    const uint32_t most = dense_panel_columns(job.pass, type);
    Panel panel{type, 0, 0, memory.make<uint32_t>(Panel{type, span - most, most}.size())};
    for (; panel.first < span; panel.first += panel.columns) {
      panel.columns = std::min(most, span - panel.first);
      check(fill_panel(panel, job.stages.prime, tables_, stream_), "launch the matrix");
      check(multiply_dense(job, panel, stream_), "launch the dense product");
    }
  }

  cudaStream_t stream_;
  StreamMemory memory_;
  FactorialTables tables_{};
};

std::vector<Pass> passes_of(const Transform& job) {
  const auto [p, direction, type] = job.stages;
  const uint64_t tile = terms_in(type, tuning::factor_tile_bytes);
  if (job.dense) return plan_passes(p, job.shape, {std::max(job.shape.span, tile), 1});
  if (p == 2) {
    return plan_passes(
        p, job.shape,
        {terms_in(type, binary_tile_bytes), terms_in(type, tuning::shortest_run_bytes)});
  }
  Budget budget{tile, terms_in(type, tuning::shortest_factor_run_bytes)};
  // The dense kernel should get one digit at a time.
  const uint64_t radix = std::min<uint64_t>(p, job.shape.span);
  if (bytes_of(type, radix) > tuning::longest_line_bytes)
    budget.tile = std::min(budget.tile, 2 * radix - 1);
  std::vector<Pass> passes = plan_passes(p, job.shape, budget);

  // Where two passes of one factor each will do, a fuller first pass only adds a factor.
  const auto [rows, span, inner] = job.shape;
  const uint64_t low = power_dividing(p, span, tuning::largest_joined_radix);
  if (passes.size() == 2 && inner == 1 && span / low * budget.shortest_run <= budget.tile) {
    passes = {plan_passes(p, {rows * span / low, low}, budget).front(),
              plan_passes(p, {rows, span / low, low}, budget).front()};
  }
  return passes;
}

/// Returns false, and does nothing, if the pass's lines are too long for shared memory.
bool enqueue_in_shared_memory(const PassJob& job, bool dense, const RowMeasure& measure,
                              cudaStream_t stream) {
  if (job.stages.prime != 2 || dense) return enqueue_factors(job, dense, measure, stream);
  check(stages_binary(job, measure, stream), "launch a pass");
  return true;
}

Transform decomposition(const Field& field, ConstView sequences, void* out) {
  return {{field.prime(), Direction::decompose, sequences.type()},
          false,
          {sequences.rows(), sequences.length()},
          sequences.data(),
          out};
}

/// Only the first pass reads the job's input. The last may measure its results.
void enqueue_passes(const Transform& job, std::span<const Pass> passes, const RowMeasure& measure,
                    const Queue& queue) {
  PassJob step{job.stages,
               {},
               static_cast<const uint8_t*>(job.in),
               static_cast<uint8_t*>(job.out),
               queue.bad};
  for (const Pass& pass : passes) {
    step.pass = pass;
    const RowMeasure wanted = &pass == &passes.back() ? measure : RowMeasure{};
    if (!enqueue_in_shared_memory(step, job.dense, wanted, queue.stream)) {
      if (wanted.out != nullptr) throw DeviceError("a row does not fit shared memory");
      DenseLauncher(job, queue.stream).run(step);
    }
    step.in = step.out;
    step.in_range = true;
  }
}

Finding finding_of(Measure what) {
  switch (what) {
    case Measure::linear_complexity:
      return Finding::end;
    case Measure::weight:
      return Finding::count;
    case Measure::degree:
      return Finding::degree;
  }
  __builtin_unreachable();
}

}  // namespace

void enqueue_transform(const Transform& job, const Queue& queue) {
  if (takes_convolutions(job)) return enqueue_convolutions(job, queue);
  enqueue_passes(job, passes_of(job), {}, queue);
}

void enqueue_conversion(ConstView from, View to, cudaStream_t stream) {
  check(convert_rows(device_rows(from), device_rows(to), stream), "launch a conversion");
}

bool measure_needs_work(const Field& field, TermType type, uint64_t length) {
  const uint64_t bytes = bytes_of(type, length);
  if (field.prime() == 2) return bytes > binary_tile_bytes;
  const uint64_t radix = std::min<uint64_t>(field.prime(), length);
  return bytes > tuning::factor_tile_bytes || bytes_of(type, radix) > tuning::longest_line_bytes;
}

void enqueue_measure(const Field& field, Measure what, ConstView sequences, void* work,
                     uint64_t* out, const Queue& queue) {
  const Transform job = decomposition(field, sequences, work);
  const RowMeasure measure{out, finding_of(what), sequences.length()};
  check(cudaMemsetAsync(out, what == Measure::degree ? 0xFF : 0,
                        sequences.rows() * sizeof(uint64_t), queue.stream),
        "clear the results");
  if (takes_convolutions(job) && measure_needs_work(field, sequences.type(), sequences.length())) {
    enqueue_convolutions(job, queue);
    const View coefficients(work, sequences.type(), sequences.rows(), sequences.length());
    return check(scan_rows(field.prime(), device_rows(coefficients), measure, queue.stream),
                 "launch a scan");
  }
  // Stages commute, so the pass that holds consecutive terms can come last, and store nothing.
  std::vector<Pass> passes = passes_of(job);
  std::ranges::reverse(passes);
  enqueue_passes(job, passes, measure, queue);
}

void add_to_histogram(uint64_t* values, size_t count, Histogram& histogram, cudaStream_t stream) {
  StreamMemory memory(stream);
  const HistogramJob job{values, count, memory.make<uint64_t>(count), memory.make<uint64_t>(count)};
  size_t distinct = 0;
  check(make_histogram(job, &distinct, memory, stream), "count the complexities");
  const std::vector<uint64_t> keys = download(job.keys, distinct, stream);
  const std::vector<uint64_t> counts = download(job.counts, distinct, stream);
  for (size_t i = 0; i < distinct; ++i) histogram[keys[i]] += counts[i];
}

}  // namespace binomseq::gpu
