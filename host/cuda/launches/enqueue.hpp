// Enqueues jobs on device memory, for both the back end and DeviceEngine.
#pragma once

#include "host/core/backend.hpp"
#include "host/core/numbers/binomials.hpp"
#include "host/cuda/launches/plan.hpp"
#include "host/cuda/runtime/stream_memory.hpp"

namespace binomseq::gpu {

/// Where work goes, and where it reports a term out of range.
struct Queue {
  cudaStream_t stream;
  uint32_t* bad;
};

void enqueue_generation(const Generation& job, Binomials& binomials, cudaStream_t stream);
/// The k are in host memory.
void enqueue_many_k(const ManyK& job, Binomials& binomials, cudaStream_t stream);
/// The k are in device memory. Where the rows cannot share a table, this waits for the stream.
void enqueue_many_k_from_device(ManyK job, Binomials& binomials, cudaStream_t stream);

/// For p > 256, `factorials` covers the digits of n, or is null to take a table of all digits.
void enqueue_pairs(const Pairs& job, Binomials& binomials,
                   const std::shared_ptr<const FactorialTable>& factorials, cudaStream_t stream);

/// Those of the current device.
Limits current_limits();

void enqueue_transform(const Transform& job, const Queue& queue,
                       const Limits& limits = current_limits());

/// As AbstractBackend::transform_periods, for at most `most_period_bytes`.
void enqueue_periods(const Transform& job, const Queue& queue);

void enqueue_conversion(ConstView from, View to, cudaStream_t stream);

/// What enqueue_measure would launch on the current device.
Plan plan_measure(const Field& field, TermType type, const Shape& shape);

/// If that plan stores the coefficients, they go to `coefficients`, which may be the sequences'
/// place.
void enqueue_measure(const Field& field, Measure what, ConstView sequences, void* coefficients,
                     uint64_t* out, const Queue& queue);

/// Waits for the stream, and adds the linear complexities of rows of this shape to a histogram.
void add_to_histogram(const uint64_t* values, const Shape& rows, Histogram& histogram,
                      cudaStream_t stream);

}  // namespace binomseq::gpu
