// The CUDA back end as the rest of the project sees it: without CUDA's headers.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <binomseq/error.hpp>

#include "host/core/backend.hpp"
#include "host/core/binomials.hpp"
#include "host/core/workload.hpp"

namespace binomseq::gpu {

/// A device works, but has failed the test on its first use.
class WrongAnswer : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

struct DeviceInfo {
  std::string description;
  std::string problem;  ///< why it cannot be used, or empty
};

struct Survey {
  std::vector<DeviceInfo> devices;
  std::string problem;  ///< why there is none, or empty
  bool emulated = false;
};

/// 0 without a driver.
int devices_present();

/// Starts CUDA, and never throws for its absence.
Survey survey();

/// Throws DeviceError with the reason if a device that is asked for cannot be used.
std::unique_ptr<AbstractBackend> make_backend(const EngineOptions& options, Binomials& binomials);

/// Copies a workload to a device, and times it there by events.
std::unique_ptr<Stopwatch> make_stopwatch(int device, const Workload& work);

}  // namespace binomseq::gpu
