#include "host/diagnostics/devices.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/core/threads/threads.hpp"
#include "kernels/cpu/simd/targets.hpp"
#include "system/linux.hpp"

namespace binomseq::diagnostics {
namespace {

/// Empty if it can be used.
std::string why_unusable(int device) {
  try {
    if (std::string problem = gpu::device_problem(device); !problem.empty()) return problem;
    const std::vector<std::string> wrong = gpu::wrong_answers(device);
    return wrong.empty() ? "" : fmt::format("wrong answers in {}", fmt::join(wrong, "; and in "));
  } catch (const DeviceError& error) {
    return error.what();
  }
}

}  // namespace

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
  for (int device = 0; device < std::ssize(devices.gpus.devices); ++device) {
    const std::string problem = why_unusable(device);
    lines.push_back(fmt::format("cuda {}: {}{}{}", device, devices.gpus.devices[device],
                                problem.empty() ? "" : "; unusable: ", problem));
  }
  return lines;
}

std::vector<std::string> wrong_answers(const EngineOptions& options) {
  std::vector<std::string> lines;
  if (options.backend != Backend::cuda) return lines;
  for (int device = 0; device < gpu::devices_present(); ++device) {
    if (options.device != all_devices && options.device != device) continue;
    for (const std::string& line : gpu::wrong_answers(device))
      lines.push_back(fmt::format("known answer on device {}: {}", device, line));
  }
  return lines;
}

std::vector<EngineOptions> backends_to_try(EngineOptions options) {
  if (options.backend != Backend::automatic) return {options};
  options.backend = Backend::cpu;
  std::vector<EngineOptions> all = {options};
  const int wanted = options.device;
  options.backend = Backend::cuda;
  for (options.device = 0; options.device < gpu::devices_present(); ++options.device) {
    const bool is_wanted = wanted == all_devices || wanted == options.device;
    if (is_wanted && gpu::device_problem(options.device).empty()) all.push_back(options);
  }
  return all;
}

}  // namespace binomseq::diagnostics
