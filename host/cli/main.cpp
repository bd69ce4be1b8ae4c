#include <cstdio>

#include "host/cli/parse.hpp"
#include "host/io/files/output_file.hpp"

int main(int argc, char** argv) {
  using namespace binomseq;
  io::fill_standard_streams();
  io::install_signal_handlers();
  try {
    cli::run_command_line("binomseq", cli::all_commands(), argc, argv);
    return 0;
  } catch (...) {
    const cli::Failure failure = cli::current_failure();
    std::fputs(failure.message.c_str(), stderr);
    return failure.status;
  }
}
