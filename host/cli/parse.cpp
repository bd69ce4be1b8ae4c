// The only file that includes CLI11, which is slow to compile.
#include "host/cli/parse.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>
#include <numeric>
#include <utility>

#include <binomseq/engine.hpp>

#include "host/core/messages/message.hpp"
#include "host/io/files/output_file.hpp"
#include "host/jobs/support/verifier.hpp"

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

/// CLI11 takes [a,b] for a list, and loses the command after "--". Behind this byte it sees
/// neither a bracket nor an option.
constexpr char shield = '\x01';

/// In reverse, as CLI11 takes them.
std::vector<std::string> shielded_words(int argc, const char* const* argv) {
  std::vector<std::string> words;
  bool options_ended = false;
  for (std::string word : std::span(argv, argc).subspan(std::min(argc, 1))) {
    if (word == "--" && !std::exchange(options_ended, true)) continue;
    size_t value = 0;
    if (!options_ended && word.starts_with('-'))
      value = word.starts_with("--") ? word.find('=') + 1 : 2;
    if (options_ended || (value < word.size() && (word[value] == '[' || word[value] == shield)))
      word.insert(value, 1, shield);
    words.push_back(word);
  }
  std::ranges::reverse(words);
  return words;
}

std::string unshielded(const std::string& word) {
  return word.substr(word.starts_with(shield) ? 1 : 0);
}

/// The edits that turn one word into another: Levenshtein's distance.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j)
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (c != b[j - 1] ? 1 : 0)}));
  }
  return row.back();
}

void require_command(const std::string& program, std::span<const Command> commands,
                     std::string_view word) {
  const auto distance = [&](const Command& command) {
    return edit_distance(word.substr(0, 40), command.name);
  };
  const Command& nearest = *std::ranges::min_element(commands, {}, distance);
  if (word.starts_with('-') || nearest.name == word) return;
  const bool is_near = 2 * distance(nearest) <= nearest.name.size() ||
                       (!word.empty() && nearest.name.starts_with(word));
  throw InputError(fmt::format("{} is no command\n{}", quote(word),
                               is_near ? fmt::format("the nearest is '{}'", nearest.name)
                                       : fmt::format("see '{} --help'", program)));
}

std::string list_of(std::span<const Command> commands) {
  std::string list;
  for (const Command& command : commands)
    list += fmt::format("  {:12}{}\n", command.name, command.summary);
  return list;
}

Arguments collect(CLI::App& parser, const Command& command) {
  std::map<std::string, std::string> values;
  for (const Option& option : command.options) {
    const CLI::Option* given = parser.get_option(option.key());
    if (given->count() == 0) continue;
    const std::string& value = values[option.key()] = unshielded(given->results().back());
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
      inputs.push_back({unshielded(given->results()[taken[given]++]), typed});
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
  if (argc > 1) require_command(program, commands, argv[1]);
  try {
    app.parse(shielded_words(argc, argv));
  } catch (const CLI::CallForVersion& request) {
    return silent ? void() : print(fmt::format("{}\n", request.what()));
  } catch (const CLI::CallForHelp&) {
    return silent ? void() : print(app.help());
  } catch (const CLI::ParseError& error) {
    std::string why = error.what();
    std::erase(why, shield);
    if (why.find("not expected") != std::string::npos && why.find("--modulus") != std::string::npos)
      throw InputError(
          "this command needs a field, in which it can divide, so it takes no --modulus\ngive a "
          "prime with -p");
    if (why.starts_with(program + ": ")) why.erase(0, program.size() + 2);  // as CLI11 2.7 has it
    throw InputError(fmt::format("{}\n{}", printable(why, 160), hint()));
  }
  for (const Command& command : commands) {
    if (app.got_subcommand(command.name))
      return command.run(collect(*app.get_subcommand(command.name), command));
  }
  throw InputError("no command is named\n" + list_of(commands) + hint());
}

Failure current_failure() {
  const auto failure = [](int status, std::string_view what) {
    return Failure{status, fmt::format("binomseq: {}\n", safe_lines(what))};
  };
  try {
    throw;
  } catch (const io::OutputClosed&) {
    return {0, ""};
  } catch (const InputError& error) {
    return failure(2, error.what());
  } catch (const jobs::Mismatch& error) {
    return failure(3, error.what());
  } catch (const std::bad_alloc& error) {
    return failure(
        1, fmt::format("{}\nwith a lower --memory, long sequences go through temporary files",
                       out_of_memory_text(error)));
  } catch (const std::exception& error) {
    return failure(1, error.what());
  }
}

}  // namespace binomseq::cli
