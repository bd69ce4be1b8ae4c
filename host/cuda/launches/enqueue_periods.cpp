// Launches the transform of periods of m p^L terms. Its work space is one copy of the rows, or two
// of packed ones.
#include "host/core/term_copy.hpp"
#include "host/cuda/launches/enqueue.hpp"

namespace binomseq::gpu {
namespace {

void enqueue_folds(const Transform& job, cudaStream_t stream) {
  const BinaryPeriods rows = BinaryPeriods::of(job.stages.direction, job.shape.span);
  const uint64_t bytes = job.shape.rows * rows.pitch / 8;
  const uint32_t packets = divide_up<uint64_t>(bytes, 16);
  StreamMemory memory(stream);
  const size_t words = size_t{4} * packets;
  auto* terms = memory.make<uint32_t>(2 * words);
  uint32_t* other = terms + words;
  copy(terms, job.in, bytes, stream);
  const uint32_t folds = std::max(rows.digits, 1U);  // L = 0 still clears the padding
  for (uint32_t step = 0; step < folds; ++step) {
    const uint32_t digit = rows.direction == Direction::compose ? step : folds - 1 - step;
    check(fold_periods({rows, digit, terms, other, packets}, stream), "launch a fold");
    std::swap(terms, other);
  }
  copy(job.out, terms, bytes, stream);
}

void enqueue_permuted(const Transform& job, const Queue& queue) {
  const auto [m, power] = split_period(job.shape.span, job.stages.prime);
  StreamMemory memory(queue.stream);
  void* terms = memory.make<uint8_t>(bytes_of(job.stages.type, job.shape.terms()));
  const PeriodTables tables{job.stages, static_cast<uint32_t>(job.shape.rows),
                            static_cast<uint32_t>(m), static_cast<uint32_t>(power), terms};
  check(fill_tables(tables, job.in, queue.stream), "launch a permutation");
  enqueue_transform({job.stages, job.dense, {job.shape.rows * m, power}, terms, terms}, queue);
  check(empty_tables(tables, job.out, queue.stream), "launch a permutation");
}

}  // namespace

void enqueue_periods(const Transform& job, const Queue& queue) {
  job.stages.type == TermType::bit ? enqueue_folds(job, queue.stream)
                                   : enqueue_permuted(job, queue);
}

}  // namespace binomseq::gpu
