// Permutes periods of m p^L unpacked terms into their tables and back, with a term to a thread.
// Term n has line n mod p^L and column n mod m, and coefficient k m + j has line k and column j.
//
// Threads follow a run of one column, and then the same run of the next. So they read or write the
// table in order, and in the rows they use up each sector of memory soon. That is slow beside a
// pass, but these rows come over the bus, which is slower still.
#include <cassert>

#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

struct Permutation {
  const void* in;
  void* out;
  bool fills;             // the tables are `out`
  bool has_coefficients;  // in the rows
  uint32_t rows;
  Divisor run;
  Divisor runs;  // of a column
  Divisor m;
  Modulus power;
  uint32_t inverse_m;  // mod p^L
};

template <class T>
__global__ void __launch_bounds__(tuning::threads) permute_kernel(const Permutation job) {
  const auto [all_runs, place] = job.run.divide(block_index() * tuning::threads + thread_index());
  const auto [rest, column] = job.m.divide(all_runs);
  const auto [row, run] = job.runs.divide(rest);
  if (row >= job.rows) return;
  const uint32_t line = run * job.run.value() + place;
  // Term q m + column is in this line if q = (line - column) / m mod p^L.
  const Modulus& power = job.power;
  const uint32_t q =
      job.has_coefficients
          ? line
          : power.multiply(power.subtract(line, power.divide(column).remainder), job.inverse_m);
  const uint32_t lines = power.prime();  // the modulus, p^L
  const uint32_t start = row * job.m.value() * lines;
  const uint32_t in_rows = start + q * job.m.value() + column;
  const uint32_t in_tables = start + column * lines + line;
  store(static_cast<T*>(job.out) + (job.fills ? in_tables : in_rows),
        load(static_cast<const T*>(job.in) + (job.fills ? in_rows : in_tables)));
}

cudaError_t permute(const PeriodTables& job, const void* in, void* out, cudaStream_t stream) {
  const uint32_t p = job.stages.prime;
  const uint64_t terms = uint64_t{job.count} * job.m * job.power;
  assert(job.stages.type != TermType::bit && bytes_of(job.stages.type, terms) <= most_period_bytes);
  const bool fills = out == job.tables;
  const uint32_t run = power_dividing(p, job.power, std::max(p, tuning::permuted_run));
  const Modulus power(job.power);
  const uint32_t totient = job.power - job.power / p;
  const Permutation permutation{in,
                                out,
                                fills,
                                fills == (job.stages.direction == Direction::compose),
                                job.count,
                                Divisor(run),
                                Divisor(job.power / run),
                                Divisor(job.m),
                                power,
                                power.power(job.m % job.power, totient - 1)};
  const Grid grid{divide_up<uint64_t>(terms, tuning::threads), tuning::threads};
  return with_element_type(job.stages.type, [&]<class T>(T) {
    return launch(permute_kernel<T>, grid, stream, permutation);
  });
}

}  // namespace

cudaError_t fill_tables(const PeriodTables& job, const void* in, cudaStream_t stream) {
  return permute(job, in, job.tables, stream);
}

cudaError_t empty_tables(const PeriodTables& job, void* out, cudaStream_t stream) {
  return permute(job, job.tables, out, stream);
}

}  // namespace binomseq::gpu
