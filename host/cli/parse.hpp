// From a command line to a command's body, and from its failure to an exit status.
#pragma once

#include <span>

#include "host/cli/registry.hpp"

namespace binomseq::cli {

/// Parses and runs. Help and the version go to standard output unless `silent`.
void run_command_line(const std::string& program, std::span<const Command> commands, int argc,
                      const char* const* argv, bool silent = false);

struct Failure {
  int status;
  std::string message;  ///< as it is printed
};

/// Call it while an exception is being handled.
Failure current_failure();

}  // namespace binomseq::cli
