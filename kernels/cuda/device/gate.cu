// Holds a stream back while the host enqueues the work that a benchmark times. The device then runs
// that work without waiting for the host between launches.
#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {
namespace {

/// A poll crosses the bus in about a microsecond. The bound ends the wait after some 50 ms, which
/// prevents a deadlock where the host itself waits for the stream, as it does under a profiler.
constexpr uint32_t most_polls = 1 << 15;

__global__ void gate_kernel(const volatile uint32_t* is_open) {
  for (uint32_t poll = 0; poll < most_polls && *is_open == 0;) ++poll;
}

}  // namespace

cudaError_t wait_at_gate(const volatile uint32_t* is_open, cudaStream_t stream) {
  return launch(gate_kernel, {1, 1}, stream, is_open);
}

}  // namespace binomseq::gpu
