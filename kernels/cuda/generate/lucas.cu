// Generation by one Lucas product per term, for any p and length. A thread makes one packet.
//
// Threads share nothing, so a block may span many rows, which makes this the kernel for short
// ones. It is bound by arithmetic: each level costs a term two divisions by reciprocal and a table
// look-up.
#include <cassert>

#include "kernels/cuda/generate/output_row.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

struct LucasJob {
  WindowRows rows;
  Divisor packets;  // to a row
};

template <TermType type>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    lucas_kernel(const LucasJob job) {
  const Division place = job.packets.divide(block_index() * tuning::threads + thread_index());
  if (place.quotient >= job.rows.rows) return;
  const OutputRow<type> row(job.rows, place.quotient);
  row.for_each_summand([&](const Factors& factors, bool add) {
    row.put(place.remainder,
            row.gather(place.remainder, [&](uint32_t n) { return factors.product(0, n); }), add);
  });
}

}  // namespace

cudaError_t generate_lucas(const WindowRows& job, cudaStream_t stream) {
  assert(is_launchable(job));
  const uint32_t packets = packets_per_row(job);
  const Grid grid{divide_up<uint64_t>(uint64_t{job.rows} * packets, tuning::threads),
                  tuning::threads};
  return with_type(job.type, [&](auto type) {
    return launch(lucas_kernel<type()>, grid, stream, LucasJob{job, Divisor(packets)});
  });
}

cudaError_t probe_image() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes,
                               reinterpret_cast<const void*>(lucas_kernel<TermType::u8>));
}

}  // namespace binomseq::gpu
