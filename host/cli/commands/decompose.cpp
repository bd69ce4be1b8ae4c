// decompose and compose.
#include "host/cli/console.hpp"
#include "host/jobs/transform.hpp"

namespace binomseq::cli {
namespace {

void run_transform(Direction direction, const Arguments& arguments, jobs::Context& context) {
  jobs::transform(context, direction, transform_options_of(arguments), inputs_of(arguments),
                  row_target_of(arguments, context.listener));
}

Options transform_command_options() {
  const Options own = {
      {"--prefix", "", "take any length, as the start of a longer row"},
      {"--any-period", "", "take any length m p^L as one period, with m coefficients for each k"},
      {"--method", "NAME", "all give the same result", names_in(transform_method_names)}};
  return prime_option() + own + input_options() + row_output_options() + engine_options() +
         verify_option() + report_options();
}

}  // namespace

Command decompose_command() {
  return {"decompose",
          "Turn sequences into their coefficients c, where s = sum of c_k C(n,k)",
          transform_command_options(),
          true,
          {"binomseq decompose -p 3 -s 012122202 --format expr",
           "binomseq decompose -p 3 in.npy -o out.npy --verify"},
          as_job(std::bind_front(run_transform, Direction::decompose))};
}

Command compose_command() {
  return {"compose",
          "Turn coefficients into their sequences",
          transform_command_options(),
          true,
          {"binomseq compose -p 3 -s 010102000",
           "binomseq compose -p 3 --input-format expr -s 'C(n,1) + 2*C(n,5)'"},
          as_job(std::bind_front(run_transform, Direction::compose))};
}

}  // namespace binomseq::cli
