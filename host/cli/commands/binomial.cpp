#include "host/cli/console.hpp"
#include "host/core/backend.hpp"
#include "host/jobs/pairs.hpp"

namespace binomseq::cli {
namespace {

void run_binomial(const Arguments& arguments, jobs::Context& context) {
  const auto& numbers = arguments.inputs();
  if (numbers.size() != (arguments.has("--pairs") ? 0 : 2))
    throw InputError("binomial takes either two numbers N K, or --pairs FILE");
  if (numbers.empty())
    return jobs::write_binomials(context, arguments.text("--pairs"), header_of(arguments),
                                 row_target_of(arguments, context.listener));
  if (arguments.has("--header")) throw InputError("--header is for --pairs");
  const Index k = Arguments::number_in("K", numbers[1].text);
  require_k(k);
  jobs::write_binomial(context, Arguments::number_in("N", numbers[0].text), k,
                       row_target_of(arguments, context.listener));
}

}  // namespace

Command binomial_command() {
  const Options own = {
      {"--pairs", "FILE", "a value for each line 'n k', or each row of an .npy"},
      {"--header", "ANSWER", "whether the first line of the pairs is a header", {"yes", "no"}}};
  return {"binomial",
          "Give C(N,K) mod p, for one pair or for a file of pairs",
          modulus_options() + own + row_output_options() + engine_options() + verify_option() +
              report_options(),
          false,
          {"binomseq binomial -p 3 17 7",
           "binomseq binomial -p 1000003 --pairs pairs.txt -o values.npy"},
          as_job(run_binomial),
          Option{"N K", "", "one pair, of any size"}};
}

}  // namespace binomseq::cli
