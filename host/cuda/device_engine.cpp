#include <binomseq/cuda.hpp>

#include "host/core/checks.hpp"
#include "host/cuda/known_answers.hpp"
#include "host/cuda/launches/enqueue.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq {
namespace {

View make_rows(gpu::StreamMemory& memory, const Form& form, size_t rows) {
  return {memory.make<uint8_t>(rows * bytes_of(form.type, form.length)), form.type, rows,
          form.length};
}

void transform_on_device(const Field& field, Direction direction, ConstView in, View out,
                         const TransformOptions& options, const gpu::Queue& queue) {
  require_transformable(field, in, out, options);
  if (options.any_period && !is_power(in.length(), field.prime()))
    throw InputError("a period that is no power of p must lie in host memory");
  if (in.rows() == 0 || in.length() == 0) return;
  const bool dense = wants_dense(options, in.length());
  const Form form = Form::to_transform(field, in, dense);
  gpu::StreamMemory memory(queue.stream);
  const View work = form.fits(out) ? out : make_rows(memory, form, in.rows());
  if (!form.fits(in)) gpu::enqueue_conversion(in, work, queue.stream);
  gpu::enqueue_transform({{field.prime(), direction, form.type},
                          dense,
                          {in.rows(), form.length},
                          form.fits(in) ? in.data() : work.data(),
                          work.data()},
                         queue);
  if (!form.fits(out)) gpu::enqueue_conversion(work, out, queue.stream);
}

void measure_on_device(const Field& field, Measure what, ConstView sequences, uint64_t* out,
                       const gpu::Queue& queue) {
  require_periods(field, sequences);
  require_apart(sequences, bytes_view(std::span(out, sequences.rows())));
  if (sequences.rows() == 0) return;
  const Form form = Form::to_measure(field, sequences);
  const bool fits = form.fits(sequences);
  const Shape shape{sequences.rows(), form.length};
  if (fits && !gpu::plan_measure(field, form.type, shape).stores_coefficients())
    return gpu::enqueue_measure(field, what, sequences, nullptr, out, queue);

  const size_t group = std::clamp<size_t>(
      gpu::tuning::measured_group_bytes / bytes_of(form.type, form.length), 1, sequences.rows());
  gpu::StreamMemory memory(queue.stream);
  const View space = make_rows(memory, form, group);
  for (size_t first = 0; first < sequences.rows(); first += group) {
    const ConstView rows = sequences.slice(first, std::min(group, sequences.rows() - first));
    const View work = space.slice(0, rows.rows());
    if (!fits) gpu::enqueue_conversion(rows, work, queue.stream);
    gpu::enqueue_measure(field, what, fits ? rows : work, work.data(), out + first, queue);
  }
}

}  // namespace

DeviceStatus::DeviceStatus() : flag_(gpu::make_flag()) {}

bool DeviceStatus::ok() const { return *flag_ == 0; }

void DeviceStatus::reset() { *flag_ = 0; }

DeviceEngine::DeviceEngine() : binomials_(std::make_shared<Binomials>()) {
  gpu::open_device(-1);
  gpu::require_known_answers(gpu::current_device());
}

void DeviceEngine::generate(const Field& field, const Combination& sequence, View out,
                            const GenerateOptions& options, cudaStream_t stream) const {
  generate(field, std::span(&sequence, 1), out, options, stream);
}

void DeviceEngine::generate(const Field& field, std::span<const Combination> sequences, View out,
                            const GenerateOptions& options, cudaStream_t stream) const {
  require_generable(field, sequences, out, options);
  if (const auto ks = plain_ks(sequences)) return generate(field, *ks, out, options, stream);
  gpu::enqueue_generation({field, sequences, options.start, options.method, out}, *binomials_,
                          stream);
}

void DeviceEngine::generate(const Field& field, std::span<const uint64_t> ks, View out,
                            const GenerateOptions& options, cudaStream_t stream) const {
  require_generable(field, ks.size(), out, options);
  require_apart(bytes_view(ks), out);
  if (out.rows() == 0 || out.length() == 0) return;
  gpu::enqueue_many_k({field, ks, options.start, options.method, out}, *binomials_, stream);
}

void DeviceEngine::generate_from_device(const Field& field, std::span<const uint64_t> ks, View out,
                                        const GenerateOptions& options, cudaStream_t stream) const {
  require_generable(field, ks.size(), out, options);
  require_apart(bytes_view(ks), out);
  if (out.rows() == 0 || out.length() == 0) return;
  gpu::enqueue_many_k_from_device({field, ks, options.start, options.method, out}, *binomials_,
                                  stream);
}

void DeviceEngine::binomial(const Field& field, std::span<const uint64_t> n,
                            std::span<const uint64_t> k, std::span<uint32_t> out,
                            cudaStream_t stream) const {
  require_pairs(n, k, out);
  if (!out.empty()) gpu::enqueue_pairs({field, n, k, out}, *binomials_, nullptr, stream);
}

void DeviceEngine::decompose(const Field& field, ConstView sequences, View out,
                             DeviceStatus& status, const TransformOptions& options,
                             cudaStream_t stream) const {
  transform_on_device(field, Direction::decompose, sequences, out, options,
                      {stream, status.flag_.get()});
}

void DeviceEngine::compose(const Field& field, ConstView coefficients, View out,
                           DeviceStatus& status, const TransformOptions& options,
                           cudaStream_t stream) const {
  transform_on_device(field, Direction::compose, coefficients, out, options,
                      {stream, status.flag_.get()});
}

void DeviceEngine::linear_complexity(const Field& field, ConstView sequences, uint64_t* out,
                                     DeviceStatus& status, cudaStream_t stream) const {
  measure_on_device(field, Measure::linear_complexity, sequences, out,
                    {stream, status.flag_.get()});
}

void DeviceEngine::weight(const Field& field, ConstView sequences, uint64_t* out,
                          DeviceStatus& status, cudaStream_t stream) const {
  measure_on_device(field, Measure::weight, sequences, out, {stream, status.flag_.get()});
}

void DeviceEngine::degree(const Field& field, ConstView sequences, int64_t* out,
                          DeviceStatus& status, cudaStream_t stream) const {
  measure_on_device(field, Measure::degree, sequences, reinterpret_cast<uint64_t*>(out),
                    {stream, status.flag_.get()});
}

Histogram DeviceEngine::histogram(const Field& field, ConstView sequences,
                                  cudaStream_t stream) const {
  Histogram counts;
  if (sequences.rows() == 0) return counts;
  gpu::StreamMemory memory(stream);
  auto* bad = memory.make<uint32_t>(1);
  gpu::check(cudaMemsetAsync(bad, 0, sizeof(*bad), stream), "clear a flag");
  auto* complexities = memory.make<uint64_t>(sequences.rows());
  measure_on_device(field, Measure::linear_complexity, sequences, complexities, {stream, bad});
  gpu::add_to_histogram(complexities, {sequences.rows(), sequences.length()}, counts, stream);
  if (gpu::download(bad, 1, stream)[0] != 0) throw InputError("a term is not below p");
  return counts;
}

}  // namespace binomseq
