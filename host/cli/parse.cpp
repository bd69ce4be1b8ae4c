// The only file that includes CLI11, which is slow to compile.
#include "host/cli/parse.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>

#include <binomseq/engine.hpp>

#include "host/core/message.hpp"
#include "host/io/files/output_file.hpp"
#include "host/jobs/verifier.hpp"

namespace binomseq::cli {
namespace {

void declare_options(CLI::App* parser, const Command& command) {
  if (command.reads_input) {
    parser->add_option("FILE", "input files; - or none for standard input")
        ->expected(0, -1)
        ->allow_extra_args()
        ->type_name("");
    parser->add_option("-s", "a sequence typed in place")
        ->take_all()
        ->allow_extra_args(false)
        ->type_name("TEXT");
  }
  if (const auto& operands = command.operands) {
    parser->add_option("NUMBERS", operands->help)
        ->expected(0, -1)
        ->allow_extra_args()
        ->type_name(operands->names);
  }
  for (const Option& option : command.options) {
    if (option.value.empty()) {
      parser->add_flag(option.names, option.help)->disable_flag_override();
    } else {
      parser->add_option(option.names, option.help)
          ->type_name(option.choices.empty() ? option.value
                                             : fmt::format("{}", fmt::join(option.choices, "|")));
    }
  }
  parser->footer(fmt::format("Examples:\n  {}", fmt::join(command.examples, "\n  ")));
}

Arguments collect(CLI::App& parser, const Command& command) {
  std::map<std::string, std::string> values;
  for (const Option& option : command.options) {
    const CLI::Option* given = parser.get_option(option.key());
    if (given->count() == 0) continue;
    const std::string& value = values[option.key()] = given->results().back();
    if (!option.choices.empty() && std::ranges::count(option.choices, value) == 0) {
      throw InputError(fmt::format("{}: {} is not one of {}", option.key(), quote(value),
                                   fmt::join(option.choices, ", ")));
    }
  }
  std::vector<io::Input> inputs;
  std::map<const CLI::Option*, size_t> taken;
  for (const CLI::Option* given : parser.parse_order()) {
    const bool typed = given->check_name("-s");
    if (!typed && !given->get_positional()) continue;
    if (taken[given] < given->results().size())
      inputs.push_back({given->results()[taken[given]++], typed});
  }
  return {command.options, values, inputs};
}

void print(const std::string& text) {
  io::OutputFile out("-");
  out.write(text);
  out.commit();
}

}  // namespace

void run_command_line(const std::string& program, std::span<const Command> commands, int argc,
                      const char* const* argv, bool silent) {
  CLI::App app("Binomial sequences over prime fields: C(n,k) mod p, and sequences as sums of them.",
               program);
  app.set_version_flag("--version", fmt::format("{} {}", program, version()));
  app.require_subcommand(0, 1);
  app.footer(fmt::format("Examples:\n  {}\n  {} {} --help", commands[0].examples[0], program,
                         commands[1].name));
  for (const Command& command : commands) {
    CLI::App* parser = app.add_subcommand(command.name, command.summary);
    // Declaring the options of all commands would take longer than a small job.
    if (std::find(argv, argv + argc, command.name) != argv + argc) declare_options(parser, command);
  }
  const auto hint = [&] {
    const auto chosen = app.get_subcommands();
    return fmt::format("see '{}{} --help'", program,
                       chosen.empty() ? "" : " " + chosen[0]->get_name());
  };
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForVersion& request) {
    return silent ? void() : print(fmt::format("{}\n", request.what()));
  } catch (const CLI::CallForHelp&) {
    return silent ? void() : print(app.help());
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}\n{}", printable(error.what(), 160), hint()));
  }
  for (const Command& command : commands) {
    if (app.got_subcommand(command.name))
      return command.run(collect(*app.get_subcommand(command.name), command));
  }
  throw InputError("no command is named\n" + hint());
}

Failure current_failure() {
  const auto failure = [](int status, std::string_view what) {
    return Failure{status, fmt::format("binomseq: {}\n", what)};
  };
  try {
    throw;
  } catch (const io::OutputClosed&) {
    return {0, ""};
  } catch (const InputError& error) {
    return failure(2, error.what());
  } catch (const jobs::Mismatch& error) {
    return failure(3, error.what());
  } catch (const std::bad_alloc&) {
    return failure(
        1, "out of memory\nwith a lower --memory, long sequences go through temporary files");
  } catch (const std::exception& error) {
    return failure(1, error.what());
  }
}

}  // namespace binomseq::cli
