#include "host/cli/console.hpp"

namespace binomseq::cli {

Command expand_command() {
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    const auto times = static_cast<unsigned>(arguments.count_or("--times", 1, 60));
    operation_of(arguments, context).expand(times);
  };
  return {
      "expand",
      "Repeat each term p^T times",
      operation_options({{"--times", "T", "by default 1"}}),
      true,
      {"binomseq expand -p 3 -s 012", "binomseq expand -p 3 --coefficients -s 010 --format expr"},
      as_job(run)};
}

}  // namespace binomseq::cli
