#include <fmt/format.h>

#include "host/cli/console.hpp"

namespace binomseq::cli {

Command product_command() {
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    if (arguments.inputs().size() != 2) {
      throw InputError(
          fmt::format("a product needs two inputs, not {}\neach is a file, - or -s TEXT",
                      arguments.inputs().size()));
    }
    operation_of(arguments, context).multiply(arguments.has("--kronecker"));
  };
  return {
      "product",
      "Multiply two inputs term by term, or as blocks",
      operation_options({{"--kronecker", "", "a_0 B, a_1 B, ... instead of the Hadamard product"}}),
      true,
      {"binomseq product -p 3 -s 000012021 -s 000000012",
       "binomseq product -p 3 --kronecker -s 110 -s 012"},
      as_job(run)};
}

}  // namespace binomseq::cli
