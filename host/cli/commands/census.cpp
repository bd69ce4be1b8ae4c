#include <fmt/format.h>

#include <csignal>

#include "host/cli/console.hpp"
#include "host/cli/families.hpp"
#include "host/jobs/census.hpp"

namespace binomseq::cli {
namespace {

/// While this lives, the first Ctrl-C only sets a flag. The handler from before takes a second.
class HeldInterrupt {
 public:
  HeldInterrupt() {
    sigaction(SIGINT, nullptr, &before);
    struct sigaction action {};
    action.sa_flags = SA_RESTART;
    action.sa_handler = [](int /*signal*/) {
      is_set = true;
      sigaction(SIGINT, &before, nullptr);
    };
    if (before.sa_handler != SIG_IGN) sigaction(SIGINT, &action, nullptr);
  }
  HeldInterrupt(const HeldInterrupt&) = delete;
  HeldInterrupt& operator=(const HeldInterrupt&) = delete;
  ~HeldInterrupt() { sigaction(SIGINT, &before, nullptr); }

  static inline std::atomic<bool> is_set = false;

 private:
  static inline struct sigaction before;
};

void run_census(const Arguments& arguments, jobs::Context& context) {
  const Family family = family_of(arguments, context);
  const CensusOptions options = census_options_of(arguments);
  if (arguments.has("--terms")) {
    for (const char* key :
         {"--degree", "--weight", "--errors", "--finite", "--any-period", "--verify"})
      arguments.exclude("--terms", key);
    return jobs::write_members(context, family, options.part,
                               row_target_of(arguments, context.listener));
  }
  const HeldInterrupt interrupt;
  const auto rest = jobs::write_census(context, family, options, table_target_of(arguments),
                                       [] { return HeldInterrupt::is_set.load(); });
  if (!rest) return;
  context.listener.before_terminal_output();
  fmt::print(stderr, "binomseq: {}\n", *rest);
  std::raise(SIGINT);
}

}  // namespace

Command census_command() {
  const Options own = {
      {"--every", "", "all rows of that length, by the number that their digits spell"},
      {"--random", "COUNT", "so many random rows of that length"},
      {"--length", "N", "the terms in a member of --every or --random"},
      {"--seed", "S", "for --random; by default 0"},
      {"--degree", "", "count by the degree, and not by the linear complexity"},
      {"--weight", "", "count by the number of coefficients that are not zero"},
      {"--errors", "K", "count by the lowest complexity that changing K terms reaches"},
      {"--any-period", "", "take a member of any length as one period"},
      {"--finite", "", "take a member as a finite string"},
      {"--part", "A..B", "only these members, both ends included"},
      {"--terms", "", "write the members, and measure nothing"}};
  Options output = row_output_options();
  output[1].choices.emplace_back("json");
  return {"census",
          "Count all rows, random rows or registers by a measure",
          prime_option() + own + register_options() + output + engine_options() + verify_option() +
              report_options(),
          false,
          {"binomseq census -p 2 --every --length 16 --errors 2",
           "binomseq census -p 3 --random 1e6 --length 81 --degree",
           "binomseq census -p 2 --primitive 12 --decimate self-shrinking"},
          as_job(run_census)};
}

}  // namespace binomseq::cli
