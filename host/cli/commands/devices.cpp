#include <fmt/format.h>

#include "host/cli/options.hpp"
#include "host/core/threads.hpp"
#include "host/cuda/entry.hpp"
#include "host/diagnostics/devices.hpp"
#include "kernels/cpu/simd/targets.hpp"

namespace binomseq::cli {
namespace {

void run_devices(const Arguments& arguments) {
  std::string text = fmt::format("cpu: {}; vector target {}; threads {}\n", processor_name(),
                                 cpu::current_vector_target(),
                                 Threads(engine_options_of(arguments).threads).count());
  const gpu::Survey survey = gpu::survey();
  if (survey.devices.empty()) text += fmt::format("cuda: none: {}\n", survey.problem);
  for (size_t number = 0; number < survey.devices.size(); ++number) {
    const auto& [description, problem] = survey.devices[number];
    text += fmt::format("cuda {}: {}{}{}\n", number, description,
                        problem.empty() ? "" : "; unusable: ", problem);
  }
  io::OutputFile out(output_path_of(arguments));
  out.write(text);
  out.commit();
}

}  // namespace

Command devices_command() {
  return {"devices",
          "Show the CPU's vector target and threads, and each GPU or why there is none",
          output_option() + engine_options(),
          false,
          {"binomseq devices"},
          run_devices};
}

}  // namespace binomseq::cli
