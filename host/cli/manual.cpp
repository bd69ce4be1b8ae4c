// Writes the manual page and the bash completion from the commands' own definitions:
// binomseq_manual PAGE COMPLETION
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>

#include <binomseq/engine.hpp>

#include "host/cli/registry.hpp"

namespace binomseq::cli {
namespace {

std::string roff(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c == '-' || c == '\'' || c == '^') {
      result += c == '-' ? "\\-" : c == '^' ? "\\(ha" : "\\(aq";
    } else {
      result += c;
    }
  }
  return result;
}

std::string with_separator(std::string names, std::string_view separator) {
  const size_t comma = names.find(',');
  return comma == names.npos ? names : names.replace(comma, 1, separator);
}

std::string manual_page(const std::vector<Command>& commands) {
  std::string page = fmt::format(
      ".TH BINOMSEQ 1 \"\" \"binomseq {}\"\n.SH NAME\nbinomseq \\- binomial sequences over prime "
      "fields\n"
      ".SH SYNOPSIS\n.B binomseq\n.I COMMAND\n.RI [ OPTION ]...\\& [ FILE ]...\n.SH DESCRIPTION\n"
      "Generates C(n,k) mod p, and decomposes sequences whose period is a power of p into such "
      "sequences.\n"
      "Numbers may be written as 1_000, 1e9, 0x400 or 2*3\\(ha7\\-1.\n.SH COMMANDS\n",
      version());
  for (const Command& command : commands) {
    page += fmt::format(".SS {}\n{}.\n", command.name, roff(command.summary));
    if (command.reads_input)
      page +=
          ".TP\n\\fIFILE\\fR..., \\fB\\-s\\fR \\fITEXT\\fR\nfiles, standard input, or a sequence "
          "typed in place\n";
    if (const auto& operands = command.operands)
      page += fmt::format(".TP\n\\fI{}\\fR\n{}\n", operands->names, roff(operands->help));
    for (const Option& option : command.options) {
      const std::string value =
          option.choices.empty() ? option.value : fmt::format("{}", fmt::join(option.choices, "|"));
      page += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n",
                          roff(with_separator(option.names, ", ")), value, roff(option.help));
    }
    page += fmt::format(".PP\n.nf\n{}\n.fi\n",
                        roff(fmt::format("{}", fmt::join(command.examples, "\n"))));
  }
  return page +
         ".SH EXIT STATUS\n0 done; 1 failed while running; 2 bad arguments or input; 3 a check "
         "found a difference.\n";
}

std::string completion(const std::vector<Command>& commands) {
  std::string cases;
  std::vector<std::string> names;
  for (const Command& command : commands) {
    names.push_back(command.name);
    std::string options = command.reads_input ? "--help -s" : "--help";
    for (const Option& option : command.options) {
      options += ' ' + with_separator(option.names, " ");
      if (option.choices.empty()) continue;
      cases += fmt::format("    {}:{}:*) words='{}' ;;\n", command.name, option.key(),
                           fmt::join(option.choices, " "));
    }
    cases += fmt::format("    {}:*:-*) words='{}' ;;\n", command.name, options);
  }
  return fmt::format(
      "# shellcheck shell=bash\n_binomseq() {{\n  local current=${{COMP_WORDS[COMP_CWORD]}} "
      "words=\n"
      "  case ${{COMP_WORDS[1]}}:${{COMP_WORDS[COMP_CWORD - 1]}}:$current in\n{}  esac\n"
      "  if ((COMP_CWORD == 1)); then words='{} --help --version'; fi\n"
      "  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n}}\n"
      "complete -o default -F _binomseq binomseq\n",
      cases, fmt::join(names, " "));
}

}  // namespace
}  // namespace binomseq::cli

int main(int argc, char** argv) {
  using namespace binomseq::cli;
  const auto commands = all_commands();
  const bool written = argc == 3 && std::ofstream(argv[1]) << manual_page(commands) << std::flush &&
                       std::ofstream(argv[2]) << completion(commands) << std::flush;
  return written ? 0 : 1;
}
