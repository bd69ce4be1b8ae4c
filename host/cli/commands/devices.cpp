#include "host/diagnostics/devices.hpp"
#include "host/cli/options.hpp"

namespace binomseq::cli {

Command devices_command() {
  const auto run = [](const Arguments& arguments) {
    const auto devices = diagnostics::find_devices(engine_options_of(arguments).threads);
    io::OutputFile out(output_path_of(arguments));
    for (const std::string& line : describe(devices)) out.write(line + '\n');
    out.commit();
  };
  return {"devices",
          "Show the CPU's vector target and threads, and each GPU or why there is none",
          output_option() + engine_options(),
          false,
          {"binomseq devices"},
          run};
}

}  // namespace binomseq::cli
