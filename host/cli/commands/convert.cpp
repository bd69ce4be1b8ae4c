#include "host/cli/console.hpp"
#include "host/jobs/conversion.hpp"

namespace binomseq::cli {

Command convert_command() {
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    jobs::convert(context, inputs_of(arguments), row_target_of(arguments, context.listener));
  };
  return {
      "convert",
      "Write rows of any length in another format",
      prime_option() + input_options() + row_output_options() + engine_options() + report_options(),
      true,
      {"binomseq convert -p 3 -s '[[0, 1, 2], [1, 1, 0]]' --format csv",
       "binomseq convert -p 2 e.txt.gz --length 1000 --drop-rest -o blocks.npy"},
      as_job(run)};
}

}  // namespace binomseq::cli
