#include <array>
#include <cstdio>

#include "host/cli/parse.hpp"
#include "host/mpi/team.hpp"

namespace binomseq::mpi {
namespace {

/// The plain commands' definitions, with other bodies.
void run(const World& world, int argc, char** argv) {
  std::function<void()> chosen = [] {};
  const auto shared = [&](cli::Command command, std::string example, auto body) {
    command.examples = {"mpirun -n 4 binomseq-mpi " + command.name + " " + std::move(example)};
    command.run = [&, body](const cli::Arguments& arguments) { chosen = [=] { body(arguments); }; };
    return command;
  };
  const std::array commands = {
      shared(cli::generate_command(), "-p 3 -k 0..3^9 -o out.npy",
             std::bind_front(run_generate, std::cref(world))),
      shared(cli::decompose_command(), "-p 3 in.npy -o out.npy",
             std::bind_front(run_transform, std::cref(world), Direction::decompose)),
      shared(cli::compose_command(), "-p 3 in.npy -o out.npy",
             std::bind_front(run_transform, std::cref(world), Direction::compose)),
      shared(cli::analyze_command(), "-p 2 in.bits --length 64 --histogram",
             std::bind_front(run_analyze, std::cref(world))),
      shared(cli::census_command(), "-p 2 --every --length 32 --errors 2",
             std::bind_front(run_census, std::cref(world)))};
  world.together(
      [&] { cli::run_command_line("binomseq-mpi", commands, argc, argv, !world.leads()); });
  chosen();
}

}  // namespace
}  // namespace binomseq::mpi

int main(int argc, char** argv) {
  using namespace binomseq;
  io::fill_standard_streams();
  const mpi::World world(&argc, &argv);
  io::install_signal_handlers();
  try {
    mpi::run(world, argc, argv);
    return 0;
  } catch (const mpi::Stopped& stopped) {
    return stopped.status;
  } catch (...) {
    // The other ranks know nothing of this, and must not be left waiting.
    const cli::Failure failure = cli::current_failure();
    std::fputs(failure.message.c_str(), stderr);
    return MPI_Abort(MPI_COMM_WORLD, failure.status);
  }
}
