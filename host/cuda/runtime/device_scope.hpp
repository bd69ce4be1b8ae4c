#pragma once

#include <cuda.h>

#include <cstdint>
#include <new>

namespace binomseq::gpu {

/// No other context of the process has it, not even that of the same device after cudaDeviceReset.
uint64_t current_context_id();

/// Makes a device current, and then the caller's context again. A thread that had none is left with
/// none: to make its default device current would open a context on GPU 0, which may be another
/// process's.
class DeviceScope {
 public:
  /// Throws DeviceError.
  explicit DeviceScope(int device);
  /// For destructors, which go on with whatever device is current.
  DeviceScope(int device, std::nothrow_t /*unused*/) noexcept;
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;
  ~DeviceScope();

 private:
  CUcontext outer_;
};

}  // namespace binomseq::gpu
