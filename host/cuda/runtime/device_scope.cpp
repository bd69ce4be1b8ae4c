#include "host/cuda/runtime/device_scope.hpp"

#include <dlfcn.h>

#include "host/cuda/runtime/runtime.hpp"

namespace binomseq::gpu {
namespace {

/// The runtime knows only of devices, so contexts are asked of the driver. That is not linked, as
/// the program must start without it.
struct Driver {
  decltype(&cuCtxGetCurrent) get_context = nullptr;
  decltype(&cuCtxSetCurrent) set_context = nullptr;
  decltype(&cuCtxGetId) get_id = nullptr;
};

Driver load_driver() {
#ifdef BINOMSEQ_DEVICE_EMULATOR
  return {cuCtxGetCurrent, cuCtxSetCurrent, cuCtxGetId};
#else
  void* library = dlopen("libcuda.so.1", RTLD_LAZY);
  if (library == nullptr) return {};
  return {reinterpret_cast<decltype(&cuCtxGetCurrent)>(dlsym(library, "cuCtxGetCurrent")),
          reinterpret_cast<decltype(&cuCtxSetCurrent)>(dlsym(library, "cuCtxSetCurrent")),
          reinterpret_cast<decltype(&cuCtxGetId)>(dlsym(library, "cuCtxGetId"))};
#endif
}

const Driver& driver() {
  static const Driver functions = load_driver();
  return functions;
}

/// Null also before the driver has been started.
CUcontext current_context() {
  CUcontext context = nullptr;
  if (driver().get_context != nullptr) driver().get_context(&context);
  return context;
}

}  // namespace

uint64_t current_context_id() {
  unsigned long long id = 0;
  if (driver().get_id != nullptr) driver().get_id(current_context(), &id);
  return id;
}

DeviceScope::DeviceScope(int device) : outer_(current_context()) {
  check(cudaSetDevice(device), "choose a device");
}

DeviceScope::DeviceScope(int device, std::nothrow_t /*unused*/) noexcept
    : outer_(current_context()) {
  if (cudaSetDevice(device) != cudaSuccess) cudaGetLastError();
}

DeviceScope::~DeviceScope() {
  if (driver().set_context != nullptr) driver().set_context(outer_);
}

}  // namespace binomseq::gpu
