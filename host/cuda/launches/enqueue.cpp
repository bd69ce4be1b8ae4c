// Launches the steps of a Plan (plan.hpp) with their tables. Only the histogram waits for the
// stream.
#include "host/cuda/launches/enqueue.hpp"

#include "host/cuda/launches/convolution.hpp"
#include "host/cuda/tables/digit_tables.hpp"
#include "host/cuda/tables/factor_matrix.hpp"

namespace binomseq::gpu {
namespace {

DeviceRows device_rows(ConstView view) {
  return {static_cast<uint8_t*>(const_cast<void*>(view.data())), view.type(), view.rows(),
          view.length(), view.stride_bytes()};
}

/// Visits a step's kernel.
struct StepLauncher {
  void operator()(BinaryKernel /*kernel*/) const {
    check(stages_binary(job, measure, stream), "launch a pass");
  }

  void operator()(const FactorPlan& plan) const {
    const bool for_degree = measure.out != nullptr && measure.what == Measure::degree;
    const FactorTables tables = factor_tables(job, plan, for_degree, memory);
    check(multiply_factors(job, plan, tables, measure, stream), "launch a pass");
  }

  void operator()(const DenseKernel& kernel) const {
    const auto [p, direction, type] = job.stages;
    const auto span = static_cast<uint32_t>(job.pass.span);
    const FactorialTables tables = stage_factorials(job.stages, std::min(p, span), memory);
    PassJob apart = job;
    if (kernel.copy_bytes != 0) {
      copy(work, job.in, bytes_of(type, job.pass.blocks * span), stream);
      apart.in = work;
    }
    Panel panel{type, 0, 0, reinterpret_cast<uint32_t*>(work + kernel.copy_bytes)};
    for (; panel.first < span; panel.first += panel.columns) {
      panel.columns = std::min(kernel.panel_columns, span - panel.first);
      check(fill_panel(panel, p, tables, stream), "launch the matrix");
      check(multiply_dense(apart, panel, stream), "launch the dense product");
    }
  }

  void operator()(const ConvolutionKernel& kernel) const {
    enqueue_convolution(job, kernel, work, stream);
  }

  void operator()(const DirectKernel& kernel) const { enqueue_direct_sums(job, kernel, stream); }

  void operator()(ScanKernel /*kernel*/) const {
    const ConstView rows(job.in, job.stages.type, job.pass.blocks, job.pass.span);
    check(scan_rows(job.stages.prime, device_rows(rows), measure, stream), "launch a scan");
  }

  const PassJob& job;
  const RowMeasure& measure;
  uint8_t* work;
  StreamMemory& memory;
  cudaStream_t stream;
};

bool same_digits(const Pass& a, const Pass& b) { return a.stride == b.stride && a.span == b.span; }

/// Only the kernels of the first pass read the job's input. A scan may look like that pass, but
/// reads the coefficients. `measure` goes to the last kernel, which then stores no coefficients.
void enqueue_plan(const Transform& job, const Plan& plan, const RowMeasure& measure,
                  const Queue& queue) {
  StreamMemory memory(queue.stream);
  uint8_t* work = plan.work_bytes != 0 ? memory.make<uint8_t>(plan.work_bytes) : nullptr;
  auto* out = static_cast<uint8_t*>(job.out);
  for (const Step& step : plan.steps) {
    const bool reads_input = same_digits(step.pass, plan.steps.front().pass) &&
                             !std::holds_alternative<ScanKernel>(step.kernel);
    const PassJob pass{job.stages, step.pass,
                       reads_input ? static_cast<const uint8_t*>(job.in) : out, out, queue.bad};
    const RowMeasure wanted = &step == &plan.steps.back() ? measure : RowMeasure{};
    std::visit(StepLauncher{pass, wanted, work, memory, queue.stream}, step.kernel);
  }
}

}  // namespace

Limits current_limits() {
  const int device = current_device();
  const auto bytes = [&](cudaDeviceAttr name) -> uint32_t { return attribute_of(device, name); };
  return {bytes(cudaDevAttrMaxSharedMemoryPerBlockOptin),
          bytes(cudaDevAttrMaxSharedMemoryPerMultiprocessor),
          bytes(cudaDevAttrReservedSharedMemoryPerBlock)};
}

void enqueue_transform(const Transform& job, const Queue& queue, const Limits& limits) {
  const Results results = job.in == job.out ? Results::in_place : Results::apart;
  enqueue_plan(job, plan_launches({job.stages, job.dense, job.shape, results}, limits), {}, queue);
}

void enqueue_conversion(ConstView from, View to, cudaStream_t stream) {
  check(convert_rows(device_rows(from), device_rows(to), stream), "launch a conversion");
}

Plan plan_measure(const Field& field, TermType type, const Shape& shape) {
  return plan_launches(
      {{field.prime(), Direction::decompose, type}, false, shape, Results::measured},
      current_limits());
}

void enqueue_measure(const Field& field, Measure what, ConstView sequences, void* coefficients,
                     uint64_t* out, const Queue& queue) {
  const Transform job{{field.prime(), Direction::decompose, sequences.type()},
                      false,
                      {sequences.rows(), sequences.length()},
                      sequences.data(),
                      coefficients};
  enqueue_plan(job, plan_measure(field, sequences.type(), job.shape),
               {out, what, sequences.length()}, queue);
}

void add_to_histogram(const uint64_t* values, const Shape& rows, Histogram& histogram,
                      cudaStream_t stream) {
  // Either the values or the bins cross the bus, whichever are fewer.
  if (rows.rows <= rows.span) {
    for (const uint64_t value : download(values, rows.rows, stream)) ++histogram[value];
    return;
  }
  StreamMemory memory(stream);
  const HistogramJob job{values, rows.rows, rows.span, memory.make<uint64_t>(rows.span + 1)};
  check(cudaMemsetAsync(job.bins, 0, (rows.span + 1) * sizeof(uint64_t), stream), "clear the bins");
  check(make_histogram(job, stream), "count the complexities");
  const std::vector<uint64_t> counts = download(job.bins, rows.span + 1, stream);
  for (uint64_t value = 0; value < counts.size(); ++value) {
    if (counts[value] != 0) histogram[value] += counts[value];
  }
}

}  // namespace binomseq::gpu
