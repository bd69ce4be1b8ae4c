#include "host/diagnostics/devices.hpp"

#include <fmt/format.h>

#include "host/core/threads.hpp"
#include "kernels/cpu/simd/targets.hpp"
#include "system/linux.hpp"

namespace binomseq::diagnostics {

std::string processor_name() {
  auto facts = system::processor_facts();
  if (!facts.contains("model name")) return "unnamed processor";
  // Virtual machines often give no more than the brand as the name.
  return facts["model name"] + (facts.contains("cpu family") ? " (family " + facts["cpu family"] +
                                                                   ", model " + facts["model"] + ")"
                                                             : "");
}

Devices find_devices(unsigned threads) {
  return {processor_name(), cpu::current_vector_target(), Threads(threads).count(), gpu::survey()};
}

std::vector<std::string> describe(const Devices& devices) {
  std::vector<std::string> lines = {fmt::format("cpu: {}; vector target {}; threads {}",
                                                devices.processor, devices.vector_target,
                                                devices.threads)};
  if (devices.gpus.devices.empty()) lines.push_back("cuda: none: " + devices.gpus.problem);
  for (size_t number = 0; number < devices.gpus.devices.size(); ++number) {
    const auto& [description, problem] = devices.gpus.devices[number];
    lines.push_back(fmt::format("cuda {}: {}{}{}", number, description,
                                problem.empty() ? "" : "; unusable: ", problem));
  }
  return lines;
}

std::vector<EngineOptions> backends_to_try(EngineOptions options) {
  if (options.backend != Backend::automatic) return {options};
  options.backend = Backend::cpu;
  std::vector<EngineOptions> all = {options};
  const int wanted = options.device;
  const gpu::Survey survey = gpu::survey();
  options.backend = Backend::cuda;
  for (options.device = 0; options.device < std::ssize(survey.devices); ++options.device) {
    if (survey.devices[options.device].problem.empty() &&
        (wanted == all_devices || wanted == options.device))
      all.push_back(options);
  }
  return all;
}

}  // namespace binomseq::diagnostics
