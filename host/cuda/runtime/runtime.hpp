// CUDA's runtime with exceptions and owners. Destructors cannot report: a failure that one of them
// meets is either harmless or shows again at the next call.
#pragma once

#include <cuda_runtime_api.h>

#include <exception>
#include <memory>
#include <string>
#include <vector>

#include "host/cuda/runtime/device_scope.hpp"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

/// Throws DeviceError, which says what was being done.
void check(cudaError_t status, const char* action);

/// Why no device can be used, or empty.
std::string driver_problem();

/// Throws DeviceError if the device cannot be used, or else prepares it. -1 is the current one.
void open_device(int device);

int device_count();
int current_device();
int attribute_of(int device, cudaDeviceAttr attribute);
bool has_pools(int device);

/// A release needs a context too, and without one the runtime would open that of GPU 0.
template <auto release>
struct Release {
  template <class T>
  void operator()(T* handle) const {
    const DeviceScope scope(device, std::nothrow);
    release(handle);
  }

  int device = 0;
};

using Stream = std::unique_ptr<CUstream_st, Release<cudaStreamDestroy>>;
using Event = std::unique_ptr<CUevent_st, Release<cudaEventDestroy>>;
using DeviceMemory = std::unique_ptr<uint8_t, Release<cudaFree>>;
using PinnedMemory = std::unique_ptr<uint8_t, Release<cudaFreeHost>>;

Stream make_stream();
Event make_event(unsigned flags = cudaEventDefault);
DeviceMemory allocate_on_device(size_t bytes);
PinnedMemory allocate_pinned(size_t bytes);

/// A zero in pinned memory, which kernels write and the host reads where it is.
std::shared_ptr<uint32_t> make_flag();

void copy(void* to, const void* from, size_t bytes, cudaStream_t stream);
void wait_for(cudaStream_t stream);

/// Waits for a stream at its end, so that after an exception no work is left that uses the
/// variables declared before it.
class StreamFence {
 public:
  explicit StreamFence(cudaStream_t stream) : stream_(stream) {}
  StreamFence(const StreamFence&) = delete;
  StreamFence& operator=(const StreamFence&) = delete;
  ~StreamFence() {
    if (std::uncaught_exceptions() != 0) cudaStreamSynchronize(stream_);
  }

 private:
  cudaStream_t stream_;
};

/// Waits for the stream, and returns a copy of an array on the device.
template <class T>
std::vector<T> download(const T* on_device, size_t count, cudaStream_t stream) {
  std::vector<T> values(count);
  const StreamFence fence(stream);
  copy(values.data(), on_device, count * sizeof(T), stream);
  wait_for(stream);
  return values;
}

}  // namespace binomseq::gpu
