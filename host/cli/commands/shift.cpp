// shift and difference.
#include "host/jobs/operations.hpp"

namespace binomseq::cli {

Command shift_command() {
  const auto run = [](const Arguments& arguments) {
    const Index by = arguments.number("--by");
    Operation operation(arguments);
    operation.map_rows([&](const Engine& engine, std::span<const ConstView> rows, Domain domain) {
      return shift(engine, operation.job.field, rows[0], by, domain);
    });
  };
  return {"shift",
          "Shift sequences cyclically: s'_n = s_(n+R)",
          operation_options({{"--by", "R", "how far; it may be negative"}}),
          true,
          {"binomseq shift -p 3 --by 1 -s 012122202",
           "binomseq shift -p 3 --by -1 --coefficients -s 111122000"},
          run};
}

Command difference_command() {
  const auto run = [](const Arguments& arguments) {
    const Index order = arguments.has("--order") ? arguments.number("--order") : 1;
    if (order.negative()) throw InputError("--order must not be negative");
    Operation operation(arguments);
    operation.map_rows([&](const Engine& engine, std::span<const ConstView> rows, Domain domain) {
      return difference(engine, operation.job.field, rows[0], order, domain);
    });
  };
  return {"difference",
          "Take cyclic differences: s_(n+1) - s_n",
          operation_options({{"--order", "R", "how many times; by default 1"}}),
          true,
          {"binomseq difference -p 3 --order 2 -s 012122202"},
          run};
}

}  // namespace binomseq::cli
