#include "host/diagnostics/devices.hpp"

#include <algorithm>
#include <fstream>
#include <random>

#include "host/cuda/entry.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::cli {

std::string processor_name() {
  std::ifstream lines("/proc/cpuinfo");
  std::map<std::string, std::string> facts;
  for (std::string line; std::getline(lines, line) && !line.empty();) {
    const size_t colon = line.find(':');
    facts[std::string(io::trimmed(line.substr(0, colon)))] = io::trimmed(line.substr(colon + 1));
  }
  if (!facts.contains("model name")) return "unnamed processor";
  // Virtual machines often give no more than the brand as the name.
  return facts["model name"] + (facts.contains("cpu family") ? " (family " + facts["cpu family"] +
                                                                   ", model " + facts["model"] + ")"
                                                             : "");
}

std::vector<EngineOptions> backends_to_try(const Arguments& arguments) {
  EngineOptions options = engine_options_of(arguments);
  if (options.backend != Backend::automatic) return {options};
  options.backend = Backend::cpu;
  std::vector<EngineOptions> all = {options};
  const int wanted = arguments.has("--device") ? options.device : all_devices;
  const gpu::Survey survey = gpu::survey();
  options.backend = Backend::cuda;
  for (options.device = 0; options.device < std::ssize(survey.devices); ++options.device) {
    if (survey.devices[options.device].problem.empty() &&
        (wanted == all_devices || wanted == options.device))
      all.push_back(options);
  }
  return all;
}

void fill_randomly(const Field& field, View rows, uint64_t seed) {
  // A stretch of prime length is repeated, so that rows differ and large buffers fill quickly.
  constexpr size_t stretch = 1'000'003;
  std::mt19937_64 random(seed);
  const uint64_t values = rows.type() == TermType::bit ? 256 : field.prime();
  with_element_type(rows.type(), [&]<class T>(T) {
    auto* elements = static_cast<T*>(rows.data());
    const size_t count = rows.rows() * rows.row_bytes() / sizeof(T);
    std::generate_n(elements, std::min(count, stretch),
                    [&] { return (random() >> 32) * values >> 32; });
    for (size_t at = stretch; at < count; at += stretch)
      std::copy_n(elements, std::min(stretch, count - at), elements + at);
  });
}

}  // namespace binomseq::cli
