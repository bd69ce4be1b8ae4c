#include "host/algebra/explain.hpp"

#include "host/cli/console.hpp"

namespace binomseq::cli {

Command explain_command() {
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    io::OutputFile file(output_path_of(arguments));
    if (arguments.has("-k") && !arguments.inputs().empty())
      throw InputError("explain takes -k or a sequence, not both");
    file.write(
        arguments.has("-k")
            ? algebra::explain(context.engine, context.field, arguments.number("-k"))
            : algebra::explain_sequence(context.engine, context.field,
                                        read_one_period(context, inputs_of(arguments), file)));
    context.commit(file);
  };
  return {"explain",
          "Show how C(n,k), or any period, is built from basic sequences",
          prime_option() + Options{{"-k", "K", "the sequence C(n,k) to explain"}} +
              input_options() + format_options() + output_option() + engine_options() +
              report_options(),
          true,
          {"binomseq explain -p 5 -k 66", "binomseq explain -p 3 -s 012122202"},
          as_job(run)};
}

}  // namespace binomseq::cli
