#include "host/cli/registry.hpp"

namespace binomseq::cli {

std::vector<Command> all_commands() {
  return {generate_command(),  decompose_command(), compose_command(),    analyze_command(),
          census_command(),    binomial_command(),  convert_command(),    lfsr_command(),
          automaton_command(), shift_command(),     difference_command(), expand_command(),
          product_command(),   explain_command(),   table_command(),      matrix_command(),
          triangle_command(),  bench_command(),     devices_command(),    selftest_command()};
}

}  // namespace binomseq::cli
