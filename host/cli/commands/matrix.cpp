#include "host/cli/console.hpp"
#include "host/jobs/tables.hpp"

namespace binomseq::cli {

Command matrix_command() {
  const Options own = {{"-L", "L", "the matrix has p^L rows and columns"},
                       {"--inverse", "", "its inverse"},
                       {"--shift", "R", "E^R instead, which shifts coefficients: c' = c E^R"}};
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    const auto shift =
        arguments.has("--shift") ? std::optional(arguments.number("--shift")) : std::nullopt;
    jobs::write_matrix(context, arguments.count("-L"), {arguments.has("--inverse"), shift},
                       row_target_of(arguments, context.listener));
  };
  return {"matrix",
          "Write H_L, whose row k is the start of C(n,k)",
          prime_option() + own + row_output_options() + engine_options() + report_options(),
          false,
          {"binomseq matrix -p 3 -L 2 --inverse", "binomseq matrix -p 5 -L 4 -o h.png"},
          as_job(run)};
}

}  // namespace binomseq::cli
