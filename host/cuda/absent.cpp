// Stands in for the CUDA back end in a build without the toolkit.
#include <binomseq/error.hpp>

#include "host/cuda/entry.hpp"

namespace binomseq::gpu {

int devices_present() { return 0; }

Survey survey() { return {{}, "this binomseq was built without the CUDA toolkit"}; }

std::string device_problem(int /*device*/) { return survey().problem; }

std::vector<std::string> wrong_answers(int /*device*/) { return {}; }

std::unique_ptr<AbstractBackend> make_backend(const EngineOptions& /*options*/,
                                              Binomials& /*binomials*/) {
  throw DeviceError("cannot use CUDA: " + survey().problem);
}

std::unique_ptr<Stopwatch> make_stopwatch(int /*device*/, const Workload& /*work*/) {
  throw DeviceError("cannot use CUDA: " + survey().problem);
}

}  // namespace binomseq::gpu
