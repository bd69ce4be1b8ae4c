#include "host/cli/console.hpp"
#include "host/jobs/tables.hpp"

namespace binomseq::cli {

Command table_command() {
  const Options own = {{"-k", "LIST", "a row for each k, as in 0..26"},
                       {"-n,--count", "N", "terms to show; by default one period of the longest"}};
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    jobs::write_table(context, index_list_of(arguments), count_of(arguments),
                      table_target_of(arguments));
  };
  return {"table",
          "List binomial sequences with their period and linear complexity",
          prime_option() + own + table_output_options() + engine_options() + report_options(),
          false,
          {"binomseq table -p 3 -k 0..26", "binomseq table -p 5 -k 0..24 -n 25 --format csv"},
          as_job(run)};
}

}  // namespace binomseq::cli
