// The functions of CUDA's runtime that the project uses, as its own headers declare them.
#include <cuda.h>

#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <set>

#include "tests/emulator/memory.hpp"

struct CUstream_st {
  int device;
  std::deque<std::function<void()>> work = {};
};

struct CUctx_st {};

/// One record of an event. It outlives the event while a stream has it.
struct Mark {
  cudaStream_t stream;
  std::chrono::steady_clock::time_point time = {};
  bool reached = false;
};

struct CUevent_st {
  std::shared_ptr<Mark> mark;
};

namespace binomseq::emulator {
namespace {

auto& mutex = *new std::recursive_mutex();
auto& streams = *new std::set<cudaStream_t>();
auto& pooled = *new std::set<void*>();  // from cudaMallocAsync
/// The shared memory that kernels have asked for, by device and kernel.
auto& shared_limits = *new std::map<std::pair<int, const void*>, size_t>();
std::array<CUctx_st, 64> contexts;
thread_local int current = 0;
thread_local bool has_context = false;

cudaStream_t resolve(cudaStream_t stream) {
  static auto& defaults = *new std::array<cudaStream_t, 64>();
  if (stream == nullptr || stream == cudaStreamLegacy) {
    if (defaults.at(current) == nullptr)
      streams.insert(defaults[current] = new CUstream_st{current});
    return defaults[current];
  }
  if (!streams.contains(stream)) fault("this stream does not exist");
  return stream;
}

/// Runs the stream's work, or only as much as leads up to a mark.
void drain(cudaStream_t stream, const Mark* until = nullptr) {
  if (stream->work.empty()) return;
  const DeviceAccess access(stream->device);
  while (!stream->work.empty() && (until == nullptr || !until->reached)) {
    stream->work.front()();
    stream->work.pop_front();
  }
}

void drain_all() {
  for (cudaStream_t stream : streams) drain(stream);
}

/// What every call begins with. `body` may return a status.
template <class Body>
cudaError_t query(Body body) {
  const std::lock_guard lock(mutex);
  if (settings().driver < CUDART_VERSION / 1000 * 1000) return cudaErrorInsufficientDriver;
  if (settings().devices == 0) return cudaErrorNoDevice;
  if (++counters().calls == settings().fail_at) return cudaErrorUnknown;
  if constexpr (std::is_void_v<decltype(body())>) {
    body();
    return cudaSuccess;
  } else {
    return body();
  }
}

void open_context() {
  has_context = true;
  counters().contexts |= 1U << current;
}

/// All but a few calls open the context of the current device.
template <class Body>
cudaError_t call(Body body) {
  return query([&] { return open_context(), body(); });
}

/// A call that releases something does so even when it reports a failure, as that is an earlier
/// one.
template <class Body>
cudaError_t releasing_call(Body body) {
  const std::lock_guard lock(mutex);
  body();
  return call([] {});
}

cudaError_t enqueue(cudaStream_t stream, std::function<void()> work) {
  return call([&] {
    resolve(stream)->work.push_back(std::move(work));
    uint64_t busy = 0;
    for (cudaStream_t other : streams) busy += other->work.empty() ? 0 : 1;
    counters().most_busy_streams = std::max(counters().most_busy_streams, busy);
  });
}

cudaError_t allocate_into(void** memory, int device, size_t bytes) {
  return call([&] {
    *memory = allocate(device, bytes);
    if (*memory == nullptr) drain_all();  // frees may be waiting in a stream
    if (*memory == nullptr) *memory = allocate(device, bytes);
    return *memory != nullptr ? cudaSuccess : cudaErrorMemoryAllocation;
  });
}

uint64_t from_environment(const char* name, uint64_t otherwise) {
  const char* text = secure_getenv((std::string("BINOMSEQ_EMULATOR_") + name).c_str());
  return text != nullptr ? std::stoull(text) : otherwise;
}

}  // namespace

Settings& settings() {
  static Settings values = [](const Settings& usual) {
    return Settings{.devices = from_environment("DEVICES", usual.devices),
                    .memory = from_environment("MEMORY", usual.memory),
                    .shared = from_environment("SHARED", usual.shared),
                    .driver = from_environment("DRIVER", usual.driver),
                    .has_image = from_environment("HAS_IMAGE", usual.has_image),
                    .has_pools = from_environment("HAS_POOLS", usual.has_pools),
                    .fail_at = from_environment("FAIL_AT", usual.fail_at),
                    .wrong_at = from_environment("WRONG_AT", usual.wrong_at),
                    .unified = from_environment("UNIFIED", usual.unified),
                    .seed = from_environment("SEED", usual.seed)};
  }({});
  return values;
}

Counters& counters() {
  static Counters values;
  return values;
}

void fault(const std::string& what) {
  std::fprintf(stderr, "CUDA emulator: %s\n", what.c_str());
  std::abort();
}

cudaError_t enqueue_kernel(Launch launch, cudaStream_t stream) {
  const std::lock_guard lock(mutex);
  const size_t most_shared = std::max<size_t>(48 << 10, shared_limits[{current, launch.kernel}]);
  if (launch.blocks == 0 || launch.blocks > INT32_MAX || launch.threads == 0 ||
      launch.threads > 1024 || launch.shared_bytes > most_shared) {
    fault("a launch is past the limits");
  }
  if (resolve(stream)->device != current) fault("a launch goes to a stream of another device");
  if (settings().has_image == 0) return cudaErrorNoKernelImageForDevice;
  if (counters().launches + 1 >= settings().fail_at_launch && settings().fail_at_launch != 0)
    return cudaErrorLaunchFailure;
  return enqueue(stream, [launch = std::move(launch), device = current] {
    ++counters().launches;
    counters().threads = launch.threads;
    counters().shared_bytes = std::max<uint64_t>(counters().shared_bytes, launch.shared_bytes);
    counters().busy_devices |= 1U << device;
    run_grid(launch);
  });
}

}  // namespace binomseq::emulator

using namespace binomseq::emulator;

cudaError_t cudaDriverGetVersion(int* version) {
  *version = static_cast<int>(settings().driver);
  return cudaSuccess;
}

cudaError_t cudaGetLastError() { return cudaSuccess; }

const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorMemoryAllocation ? "out of memory" : "an emulated error";
}

cudaError_t cudaGetDeviceCount(int* count) {
  return query([&] { *count = static_cast<int>(settings().devices); });
}

/// Exported, so that the tests of the Python module can ask it.
[[gnu::visibility("default")]] cudaError_t cudaGetDevice(int* device) {
  return query([&] { *device = current; });
}

cudaError_t cudaSetDevice(int device) {
  return query([&] {
    if (device < 0 || static_cast<uint64_t>(device) >= settings().devices)
      return cudaErrorInvalidDevice;
    current = device;
    open_context();
    return cudaSuccess;
  });
}

CUresult cuCtxGetCurrent(CUcontext* context) {
  *context = has_context ? &contexts.at(current) : nullptr;
  return CUDA_SUCCESS;
}

CUresult cuCtxSetCurrent(CUcontext context) {
  has_context = context != nullptr;
  current = has_context ? static_cast<int>(context - contexts.data()) : 0;
  return CUDA_SUCCESS;
}

CUresult cuCtxGetId(CUcontext context, unsigned long long* id) {
  *id = settings().resets * contexts.size() + (context - contexts.data());
  return CUDA_SUCCESS;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* facts, int /*device*/) {
  return query([&] {
    *facts = {};
    std::snprintf(facts->name, sizeof(facts->name), "emulated on the CPU");
    facts->major = 7;
    facts->minor = 5;
    facts->multiProcessorCount = 1;
    facts->totalGlobalMem = settings().memory;
  });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  const std::map<cudaDeviceAttr, uint64_t> values = {
      {cudaDevAttrMemoryPoolsSupported, settings().has_pools},
      {cudaDevAttrMaxSharedMemoryPerBlockOptin, settings().shared},
      {cudaDevAttrMaxSharedMemoryPerMultiprocessor, settings().shared},
      {cudaDevAttrReservedSharedMemoryPerBlock, 0},
      {cudaDevAttrL2CacheSize, 4 << 10},
      {cudaDevAttrMemoryClockRate, 1'000'000},
      {cudaDevAttrGlobalMemoryBusWidth, 64}};
  if (!values.contains(attribute)) fault("this attribute is not emulated");
  return query([&] { *value = static_cast<int>(values.at(attribute)); });
}

// One pool stands for those of all devices, and it has one attribute.

cudaError_t cudaDeviceGetMemPool(cudaMemPool_t* pool, int /*device*/) {
  if (settings().has_pools == 0) return cudaErrorNotSupported;
  return call([&] { *pool = nullptr; });
}

cudaError_t cudaMemPoolGetAttribute(cudaMemPool_t /*pool*/, cudaMemPoolAttr /*name*/, void* value) {
  return call([&] { *static_cast<uint64_t*>(value) = counters().release_threshold; });
}

cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t /*pool*/, cudaMemPoolAttr /*name*/, void* value) {
  return call([&] { counters().release_threshold = *static_cast<uint64_t*>(value); });
}

cudaError_t cudaStreamIsCapturing(cudaStream_t /*stream*/, cudaStreamCaptureStatus* status) {
  return call([&] {
    *status = settings().captures ? cudaStreamCaptureStatusActive : cudaStreamCaptureStatusNone;
  });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* /*attributes*/, const void* /*kernel*/) {
  return call(
      [] { return settings().has_image != 0 ? cudaSuccess : cudaErrorNoKernelImageForDevice; });
}

cudaError_t cudaFuncSetAttribute(const void* kernel, cudaFuncAttribute attribute, int value) {
  if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize) fault("this is not emulated");
  return call([&] {
    if (static_cast<uint64_t>(value) > settings().shared) return cudaErrorInvalidValue;
    shared_limits[{current, kernel}] = value;
    return cudaSuccess;
  });
}

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  return call([&] { *free = (*total = settings().memory) - allocated_on(current); });
}

cudaError_t cudaMalloc(void** memory, size_t bytes) {
  const std::lock_guard lock(mutex);
  ++counters().waits;
  return allocate_into(memory, current, bytes);
}

cudaError_t cudaMallocHost(void** memory, size_t bytes) {
  const std::lock_guard lock(mutex);
  ++counters().pinnings;
  return allocate_into(memory, pinned, bytes);
}

cudaError_t cudaMallocAsync(void** memory, size_t bytes, cudaStream_t stream) {
  const std::lock_guard lock(mutex);
  if (settings().has_pools == 0) return cudaErrorNotSupported;
  const cudaError_t status = allocate_into(memory, resolve(stream)->device, bytes);
  if (status == cudaSuccess) pooled.insert(*memory);
  return status;
}

/// It waits for nothing if the memory is a pool's.
cudaError_t cudaFree(void* memory) {
  return releasing_call([&] {
    if (pooled.erase(memory) == 0) ++counters().waits, drain_all();
    release(memory, false);
  });
}

/// It is not documented to wait for any work.
cudaError_t cudaFreeHost(void* memory) {
  return releasing_call([&] { release(memory, true); });
}

cudaError_t cudaFreeAsync(void* memory, cudaStream_t stream) {
  if (settings().has_pools == 0) fault("there is no pool to free this memory to");
  return enqueue(stream, [=] { pooled.erase(memory), release(memory, false); });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind /*kind*/,
                            cudaStream_t stream) {
  return enqueue(stream, [=] {
    const bool to_device = is_on_device(to, bytes);
    const bool to_host = is_on_device(from, bytes) && !to_device;
    if (bytes == 0) return;
    std::memcpy(to, from, bytes);
    if (to_device && !is_on_device(from, bytes)) counters().bytes_to_device += bytes;
    if (!to_host) return;
    counters().bytes_to_host += bytes;
    const uint64_t wrong_at = settings().wrong_at;
    if (++counters().downloads == wrong_at || wrong_at == Settings::every_copy)
      *static_cast<uint8_t*>(to) ^= 1;
  });
}

cudaError_t cudaMemsetAsync(void* memory, int value, size_t bytes, cudaStream_t stream) {
  return enqueue(stream, [=] {
    if (!is_on_device(memory, bytes) && settings().unified == 0) fault("a memset of host memory");
    std::memset(memory, value, bytes);
  });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return call([&] {
    streams.insert(*stream = new CUstream_st{current});
    ++counters().alive;
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return releasing_call([&] {
    drain(resolve(stream));
    streams.erase(stream);
    delete stream;
    --counters().alive;
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return call([&] { ++counters().waits, drain(resolve(stream)); });
}

cudaError_t cudaDeviceSynchronize() {
  return call([&] { ++counters().waits, drain_all(); });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  return enqueue(stream, [mark = event->mark] {
    if (mark && !mark->reached) drain(mark->stream, mark.get());
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
  return call([&] {
    *event = new CUevent_st();
    ++counters().alive;
  });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return releasing_call([&] {
    delete event;
    --counters().alive;
  });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  const std::lock_guard lock(mutex);
  event->mark = std::make_shared<Mark>(Mark{resolve(stream)});
  return enqueue(stream, [mark = event->mark] {
    mark->time = std::chrono::steady_clock::now();
    mark->reached = true;
  });
}

cudaError_t cudaEventQuery(cudaEvent_t event) {
  return call(
      [&] { return !event->mark || event->mark->reached ? cudaSuccess : cudaErrorNotReady; });
}

cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  return call([&] {
    const auto time = end->mark->time - start->mark->time;
    *milliseconds = std::chrono::duration<float, std::milli>(time).count();
    return start->mark->reached && end->mark->reached ? cudaSuccess : cudaErrorNotReady;
  });
}
