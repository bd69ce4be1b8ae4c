#include "host/cli/console.hpp"

namespace binomseq::cli {

Command analyze_command() {
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    const jobs::AnalysisOptions options = analysis_options_of(arguments);
    jobs::analyze(context, options, inputs_of(arguments), table_target_of(arguments));
  };
  const Options own = {
      {"--histogram", "",
       "count the sequences of each linear complexity, or of the one measure that is added"},
      {"--degree", "", "add the degree: for p = 2, that of a Boolean function"},
      {"--weight", "", "add the number of coefficients that are not zero"},
      {"--polynomial", "", "add the minimal polynomial"},
      {"--factored", "", "add it as square-free factors with their exponents"},
      {"--feedback", "", "add it as a feedback polynomial, in ascending powers"},
      {"--errors", "K", "add the lowest complexity that changing K terms reaches"},
      {"--spectrum", "", "list that complexity at 0 errors and wherever it drops; for p <= 7"},
      {"--any-period", "", "take a row of any length as one period"},
      {"--joint", "", "with --sbox: a line for each table, with the greatest values of its digits"},
      {"--finite", "", "take a row as a finite string, as NIST SP 800-22 does"},
      {"--profile", "", "with --finite: list the complexity wherever it rises"},
      {"--nist", "", "with --finite: NIST's linear complexity test, on the rows as blocks"}};
  return {"analyze",
          "Give the period and linear complexity of each sequence",
          prime_option() + own + input_options() + format_options() + table_output_options() +
              engine_options() + verify_option() + report_options(),
          true,
          {"binomseq analyze -p 3 -s 012122202 --weight --polynomial",
           "binomseq analyze -p 2 random.bits --length 1000 --finite --histogram"},
          as_job(run)};
}

}  // namespace binomseq::cli
