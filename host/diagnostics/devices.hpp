// The machine that the diagnostics try.
#pragma once

#include <string>
#include <vector>

#include "host/cuda/entry.hpp"

namespace binomseq::diagnostics {

struct Devices {
  std::string processor;
  std::string vector_target;
  unsigned threads;
  gpu::Survey gpus;
};

/// For an engine of so many threads; 0 for all cores. It starts CUDA.
Devices find_devices(unsigned threads);

/// A line for the CPU, and one for each GPU or for why there is none. It tests each GPU.
std::vector<std::string> describe(const Devices& devices);

std::string processor_name();

/// The wrong known answers of the GPUs that these options use, each line with its device.
std::vector<std::string> wrong_answers(const EngineOptions& options);

/// The back end that is named. For `automatic`, the CPU and each GPU that is asked for and can
/// launch kernels, whatever their answers. Where `all_devices` is not asked for, no other is
/// opened.
std::vector<EngineOptions> backends_to_try(EngineOptions options);

}  // namespace binomseq::diagnostics
