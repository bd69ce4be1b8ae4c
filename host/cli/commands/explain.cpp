#include "host/algebra/explain.hpp"

#include "host/cli/console.hpp"

namespace binomseq::cli {

Command explain_command() {
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    const std::string text =
        algebra::explain(context.engine, context.field, arguments.number("-k"));
    io::OutputFile file(output_path_of(arguments));
    file.write(text);
    context.commit(file);
  };
  return {"explain",
          "Show how C(n,k) is built from basic sequences",
          prime_option() + Options{{"-k", "K", "the sequence C(n,k) to explain"}} +
              output_option() + engine_options() + report_options(),
          false,
          {"binomseq explain -p 5 -k 66"},
          as_job(run)};
}

}  // namespace binomseq::cli
