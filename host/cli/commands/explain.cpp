#include "host/algebra/explain.hpp"

#include "host/jobs/context.hpp"

namespace binomseq::cli {

Command explain_command() {
  const auto run = [](const Arguments& arguments) {
    Job job(arguments);
    const std::string text = algebra::explain(job.engine, job.field, arguments.number("-k"));
    io::OutputFile file(output_path_of(arguments));
    file.write(text);
    job.finish(file);
  };
  return {"explain",
          "Show how C(n,k) is built from basic sequences",
          prime_option() + Options{{"-k", "K", "the sequence C(n,k) to explain"}} +
              output_option() + engine_options() + report_options(),
          false,
          {"binomseq explain -p 5 -k 66"},
          run};
}

}  // namespace binomseq::cli
