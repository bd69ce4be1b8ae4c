#include "host/diagnostics/selftest.hpp"
#include "host/cli/options.hpp"

namespace binomseq::cli {

Command selftest_command() {
  const auto run = [](const Arguments& arguments) {
    io::OutputFile out(output_path_of(arguments));
    const auto results =
        diagnostics::selftest(diagnosed_engines_of(arguments), [&](const auto& result) {
          out.write(describe(result) + '\n');
          out.flush();
        });
    out.commit();
    diagnostics::require_agreement(results);
  };
  return {"selftest",
          "Check every back end that is present against the reference",
          output_option() + engine_options(),
          false,
          {"binomseq selftest", "binomseq selftest --backend cuda --device 1"},
          run};
}

}  // namespace binomseq::cli
