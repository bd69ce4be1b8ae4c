#include "host/cuda/runtime/runtime.hpp"

#include <fmt/format.h>

#include <binomseq/error.hpp>

#include "host/core/messages/message.hpp"
#include "host/cuda/entry.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {

namespace {

/// A pool gives all its free memory back at each synchronisation, unless it is told to keep some.
/// Mapping that again would take longer than the kernels of a chunk. Tables lie in the pool too.
void keep_work_space(int device) {
  constexpr uint64_t work_space_bytes = 64 << 20;
  cudaMemPool_t pool = nullptr;
  uint64_t kept = 0;
  check(cudaDeviceGetMemPool(&pool, device), "find the memory pool");
  check(cudaMemPoolGetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &kept),
        "describe the memory pool");
  kept = std::max(kept, work_space_bytes + tuning::most_table_bytes);
  check(cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &kept),
        "set up the memory pool");
}

std::string explanation(cudaError_t status) {
  const std::string text = cudaGetErrorString(status);
  return status == cudaErrorInitializationError ? text + ", as happens after a fork" : text;
}

}  // namespace

void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // or it would show again in the caller's next call
  throw DeviceError(fmt::format("CUDA failed to {}: {}", action, explanation(status)));
}

std::string driver_problem() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaSuccess && count > 0) return "";
  cudaGetLastError();
  if (status == cudaSuccess || status == cudaErrorNoDevice)
    return "the driver finds no CUDA device";
  const std::string needed = fmt::format("this build needs one for CUDA {}, which is {} or later",
                                         CUDART_VERSION / 1000, CUDART_VERSION < 13000 ? 525 : 580);
  if (status == cudaErrorStubLibrary)
    return "no NVIDIA driver is installed, only the toolkit's stub of it; " + needed;
  if (status != cudaErrorInsufficientDriver) return explanation(status);
  // A missing driver gives the same status as an old one.
  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0)
    return "no NVIDIA driver is installed; " + needed;
  return fmt::format("the NVIDIA driver is too old: it is for CUDA {}.{}, and {}", driver / 1000,
                     driver % 1000 / 10, needed);
}

std::string device_problem(int device) {
  if (device >= device_count())
    return fmt::format("there is no device {}, only {}", device, counted(device_count(), "device"));
  const DeviceScope scope(device, std::nothrow);
  cudaError_t status = cudaSetDevice(device);  // it fails if another process has the device
  if (status == cudaSuccess) status = probe_image();
  if (status == cudaSuccess) return "";
  cudaGetLastError();
  // A driver that is older than the toolkit runs its machine code, but cannot compile its PTX.
  if (status != cudaErrorNoKernelImageForDevice && status != cudaErrorInvalidDeviceFunction &&
      status != cudaErrorUnsupportedPtxVersion)
    return cudaGetErrorString(status);
  return fmt::format(
      "this build has no kernel image for device {}; rebuild with its CMAKE_CUDA_ARCHITECTURES",
      device);
}

void open_device(int device) {
  const auto refuse_if = [](const std::string& problem) {
    if (!problem.empty()) throw DeviceError("cannot use CUDA: " + problem);
  };
  refuse_if(driver_problem());
  if (device < 0) device = current_device();
  refuse_if(device_problem(device));
  const DeviceScope scope(device);
  if (has_pools(device)) keep_work_space(device);
}

int device_count() {
  int count = 0;
  check(cudaGetDeviceCount(&count), "count the devices");
  return count;
}

int current_device() {
  int device = 0;
  check(cudaGetDevice(&device), "find the current device");
  return device;
}

int attribute_of(int device, cudaDeviceAttr attribute) {
  int value = 0;
  check(cudaDeviceGetAttribute(&value, attribute, device), "describe the device");
  return value;
}

bool has_pools(int device) { return attribute_of(device, cudaDevAttrMemoryPoolsSupported) != 0; }

Stream make_stream() {
  const int device = current_device();
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "create a stream");
  return {stream, {device}};
}

Event make_event(unsigned flags) {
  const int device = current_device();
  cudaEvent_t event = nullptr;
  check(cudaEventCreateWithFlags(&event, flags), "create an event");
  return {event, {device}};
}

DeviceMemory allocate_on_device(size_t bytes) {
  const int device = current_device();
  void* memory = nullptr;
  check(cudaMalloc(&memory, bytes), ("allocate " + size_text(static_cast<double>(bytes))).c_str());
  return {static_cast<uint8_t*>(memory), {device}};
}

PinnedMemory allocate_pinned(size_t bytes) {
  const int device = current_device();
  void* memory = nullptr;
  check(cudaMallocHost(&memory, bytes), "allocate pinned memory");
  return {static_cast<uint8_t*>(memory), {device}};
}

std::shared_ptr<uint32_t> make_flag() {
  const std::shared_ptr<uint8_t> memory = allocate_pinned(sizeof(uint32_t));
  return {memory, new (memory.get()) uint32_t(0)};
}

void copy(void* to, const void* from, size_t bytes, cudaStream_t stream) {
  check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream), "copy");
}

void wait_for(cudaStream_t stream) { check(cudaStreamSynchronize(stream), "finish its work"); }

}  // namespace binomseq::gpu
