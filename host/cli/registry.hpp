// Commands as data. The parser, the help, the manual page and the completion are all made from it.
#pragma once

#include <functional>

#include "host/cli/arguments.hpp"

namespace binomseq::cli {

struct Command {
  std::string name;
  std::string summary;
  Options options;
  bool reads_input;
  std::vector<std::string> examples;
  std::function<void(const Arguments&)> run;
  /// The words that a command which reads no input takes beside its options.
  std::optional<Option> operands = {};
};

Command generate_command();
Command binomial_command();
Command decompose_command();
Command compose_command();
Command analyze_command();
Command census_command();
Command convert_command();
Command lfsr_command();
Command automaton_command();
Command shift_command();
Command difference_command();
Command expand_command();
Command product_command();
Command explain_command();
Command table_command();
Command matrix_command();
Command triangle_command();
Command bench_command();
Command devices_command();
Command selftest_command();

std::vector<Command> all_commands();

}  // namespace binomseq::cli
