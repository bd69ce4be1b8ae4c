// lfsr and automaton.
#include <fmt/format.h>

#include "host/algebra/registers/register_rows.hpp"
#include "host/cli/console.hpp"
#include "host/io/whole_files.hpp"
#include "host/jobs/registers.hpp"

namespace binomseq::cli {
namespace {

std::optional<std::vector<uint32_t>> state_of(const Arguments& arguments, const std::string& key) {
  if (!arguments.has(key)) return std::nullopt;
  const auto parts = io::load_all(field_of(arguments), {arguments.text(key), true, key},
                                  {.length = whole_input}, false)
                         .parts;
  return reference::row_terms(parts[0].rows, 0);
}

Polynomial polynomial_of(const Arguments& arguments, const std::string& key) {
  const std::string& text = arguments.text(key);
  return Arguments::naming(key, [&] { return read_polynomial(field_of(arguments), text); });
}

LfsrOptions lfsr_options_of(const Arguments& arguments) {
  LfsrOptions options{.count = count_of(arguments),
                      .state = state_of(arguments, "--state"),
                      .step = arguments.count_or("--step", 3),
                      .selector_state = state_of(arguments, "--selector-state")};
  const std::string rule = arguments.has("--decimate") ? arguments.text("--decimate") : "";
  for (const auto& [key, its_rule] : {std::pair{"--step", "modified"},
                                      {"--by", "generalized"},
                                      {"--selector", "shrinking"},
                                      {"--selector-state", "shrinking"}}) {
    if (arguments.has(key) && rule != its_rule)
      throw InputError(fmt::format("{} is for --decimate {}", key, its_rule));
  }
  if (!rule.empty()) options.decimate = arguments.choice("--decimate", algebra::decimation_names);
  if (arguments.has("--start")) options.start = arguments.number("--start");
  if (arguments.has("--by")) options.by = arguments.number("--by");
  if (options.decimate == Decimation::shrinking)
    options.selector = polynomial_of(arguments, "--selector");
  return options;
}

void run_lfsr(const Arguments& arguments, jobs::Context& context) {
  arguments.exclude("--polynomial", "--primitive");
  if (!arguments.has("--primitive") && (arguments.has("--list") || !arguments.has("--polynomial")))
    throw InputError(arguments.has("--list") ? "--list needs --primitive"
                                             : "--polynomial or --primitive is needed");
  for (const char* key : {"--state", "--start", "--count", "--decimate", "--format"})
    arguments.exclude("--list", key);
  const LfsrOptions options = lfsr_options_of(arguments);
  std::vector<Polynomial> polynomials =
      arguments.has("--primitive")
          ? primitive_polynomials(context.engine, context.field,
                                  arguments.count("--primitive", UINT32_MAX))
          : std::vector<Polynomial>{polynomial_of(arguments, "--polynomial")};
  if (arguments.has("--list"))
    return jobs::write_polynomials(context, polynomials, output_path_of(arguments));
  jobs::write_registers(context, std::move(polynomials), options,
                        row_target_of(arguments, context.listener));
}

}  // namespace

Command lfsr_command() {
  const Options own = {
      {"--polynomial", "TEXT", "a monic characteristic polynomial, as in 'x^4 + x + 1'"},
      {"--primitive", "L", "a row for each primitive polynomial of degree L; for p^L <= 2^24"},
      {"--list", "", "write those polynomials, and no terms"},
      {"--state", "TERMS", "the first L terms; by default 0...01"},
      {"--start", "N", "first advance the register, and a selector, by N"},
      {"-n,--count", "N", "terms per row; by default those of p^L - 1 steps or groups"},
      {"--decimate", "RULE", "keep only some terms", names_in(algebra::decimation_names)},
      {"--step", "T", "for modified: the terms in a group; by default 3"},
      {"--by", "D", "for generalized: the shift; by default each, in a row of its own"},
      {"--selector", "TEXT", "for shrinking: the polynomial of the register that selects"},
      {"--selector-state", "TERMS", "its first terms"}};
  return {"lfsr",
          "Write the terms of shift registers, plain or decimated",
          prime_option() + own + row_output_options() + engine_options() + verify_option() +
              report_options(),
          false,
          {"binomseq lfsr -p 2 --polynomial 'x^4 + x^3 + 1' --state 1101 -n 20",
           "binomseq lfsr -p 2 --primitive 16 --decimate self-shrinking -o all.npy"},
          as_job(run_lfsr)};
}

Command automaton_command() {
  const auto run = [](const Arguments& arguments, jobs::Context& context) {
    jobs::write_automaton(context, inputs_of(arguments),
                          row_target_of(arguments, context.listener));
  };
  return {
      "automaton",
      "Write the automaton of rule 102 whose first cell emits a sequence",
      prime_option() + input_options() + row_output_options() + engine_options() + report_options(),
      true,
      {"binomseq automaton -p 3 -s 012122202", "binomseq automaton -p 2 sequence.txt -o cells.png"},
      as_job(run)};
}

}  // namespace binomseq::cli
