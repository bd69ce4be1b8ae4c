// shift and difference.
#include "host/cli/console.hpp"

namespace binomseq::cli {

Command shift_command() {
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    const Index by = arguments.number("--by");
    operation_of(arguments, context).shift(by);
  };
  return {"shift",
          "Shift sequences cyclically: s'_n = s_(n+R)",
          operation_options({{"--by", "R", "how far; it may be negative"}}),
          true,
          {"binomseq shift -p 3 --by 1 -s 012122202",
           "binomseq shift -p 3 --by -1 --coefficients -s 111122000"},
          as_job(run)};
}

Command difference_command() {
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    const Index order = arguments.has("--order") ? arguments.number("--order") : 1;
    if (order.negative()) throw InputError("--order must not be negative");
    operation_of(arguments, context).difference(order);
  };
  return {"difference",
          "Take cyclic differences: s_(n+1) - s_n",
          operation_options({{"--order", "R", "how many times; by default 1"}}),
          true,
          {"binomseq difference -p 3 --order 2 -s 012122202"},
          as_job(run)};
}

}  // namespace binomseq::cli
