// The CUDA back end as the rest of the project sees it: without CUDA's headers.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <binomseq/error.hpp>

#include "host/core/backend.hpp"
#include "host/core/numbers/binomials.hpp"
#include "host/core/workload.hpp"

namespace binomseq::gpu {

/// A device works, but has failed the test on its first use.
class WrongAnswer : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

/// While one lives, this thread may use a device that has not given the known answers. It is for
/// callers that check each result themselves, so that one wrong kernel does not hide the others.
class KnownAnswersWaiver {
 public:
  KnownAnswersWaiver() { ++count(); }
  KnownAnswersWaiver(const KnownAnswersWaiver&) = delete;
  KnownAnswersWaiver& operator=(const KnownAnswersWaiver&) = delete;
  ~KnownAnswersWaiver() { --count(); }

  static bool is_in_force() { return count() != 0; }

 private:
  static unsigned& count() {
    thread_local unsigned alive = 0;
    return alive;
  }
};

struct Survey {
  std::vector<std::string> devices;  ///< a description of each
  std::string problem;               ///< why there is none, or empty
  bool emulated = false;
};

/// 0 without a driver.
int devices_present();

/// Starts CUDA, opens no context, and never throws.
Survey survey();

/// Why kernels cannot be launched on a device, or empty if they can. It opens a context there.
std::string device_problem(int device);

/// A line for each small job of known_answers.hpp that a device gets wrong. They run only once.
std::vector<std::string> wrong_answers(int device);

/// Throws DeviceError with the reason if a device that is asked for cannot be used.
std::unique_ptr<AbstractBackend> make_backend(const EngineOptions& options, Binomials& binomials);

/// Copies a workload to a device, and times it there by events.
std::unique_ptr<Stopwatch> make_stopwatch(int device, const Workload& work);

}  // namespace binomseq::gpu
