#include "host/algebra/matrices.hpp"
#include "host/jobs/chunk_pipeline.hpp"

namespace binomseq::cli {

Command matrix_command() {
  const Options own = {{"-L", "L", "the matrix has p^L rows and columns"},
                       {"--inverse", "", "its inverse"},
                       {"--shift", "R", "E^R instead, which shifts coefficients: c' = c E^R"}};
  const auto run = [](const Arguments& arguments) {
    Job job(arguments);
    const auto shift =
        arguments.has("--shift") ? std::optional(arguments.number("--shift")) : std::nullopt;
    const algebra::Matrix matrix(job.engine, job.field, arguments.count("-L"), shift,
                                 arguments.has("--inverse"));
    RowOutput output(job, true);
    output.expect(matrix.size(), matrix.size(), true);
    write_rows(job, output, matrix.size(), matrix.size(),
               std::bind_front(&algebra::Matrix::fill, &matrix));
  };
  return {"matrix",
          "Write H_L, whose row k is the start of C(n,k)",
          prime_option() + own + row_output_options() + engine_options() + report_options(),
          false,
          {"binomseq matrix -p 3 -L 2 --inverse", "binomseq matrix -p 5 -L 4 -o h.png"},
          run};
}

}  // namespace binomseq::cli
