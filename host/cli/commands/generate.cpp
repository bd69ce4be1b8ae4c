#include "host/cli/console.hpp"

namespace binomseq::cli {

Command generate_command() {
  const Options own = {
      {"-k", "LIST", "a sequence C(n,k) for each k, as in 4, 0..26 or 1,5,3^10"},
      {"--expr", "TEXT", "one linear combination, as in 'C(n,1) + 2*C(n,5)'"},
      {"-n,--count", "N", "terms per sequence; by default one period of the longest"},
      {"--start", "N", "the first n; it may be negative"},
      {"--method", "NAME", "all give the same terms", names_in(generate_method_names)}};
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    jobs::generate(context, sequences_of(arguments), generate_options_of(arguments),
                   row_target_of(arguments, context.listener));
  };
  return {"generate",
          "Write binomial sequences, or a linear combination of them",
          modulus_options() + own + row_output_options() + engine_options() + verify_option() +
              report_options(),
          false,
          {"binomseq generate -p 3 -k 4",
           "binomseq generate -p 5 -k 3^100 --start 3^100 -n 1e6 -o far.npy"},
          as_job(run)};
}

}  // namespace binomseq::cli
