#include "host/cli/console.hpp"
#include "host/jobs/tables.hpp"

namespace binomseq::cli {

Command triangle_command() {
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    const uint64_t rows = arguments.count("--rows", 1 << 24);
    if (rows == 0) throw InputError("--rows must be at least 1");
    jobs::write_triangle(context, rows, row_target_of(arguments, context.listener));
  };
  const Options own = {{"--rows", "N", "the number of rows"}};
  return {"triangle",
          "Write Pascal's triangle mod p as text, a b-file or a picture",
          modulus_options() + own + row_output_options() + engine_options() + report_options(),
          false,
          {"binomseq triangle -p 3 --rows 9", "binomseq triangle -p 5 --rows 125 -o triangle.png"},
          as_job(run)};
}

}  // namespace binomseq::cli
