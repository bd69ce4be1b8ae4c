// lfsr and automaton.
#include <fmt/format.h>

#include "host/algebra/registers/conventions.hpp"
#include "host/algebra/registers/register_rows.hpp"
#include "host/cli/console.hpp"
#include "host/io/text/number_syntax.hpp"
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

algebra::Note note_to(jobs::Listener& listener) {
  return std::bind_front(&jobs::Listener::note, &listener);
}

std::vector<uint64_t> taps_of(const std::string& text) {
  std::vector<uint64_t> taps;
  for (const std::string_view word : io::words_of(text))
    taps.push_back(Index(word).to_uint64().value_or(0));
  return taps;
}

/// The characteristic polynomial that this option gives.
Polynomial polynomial_of(const Arguments& arguments, const std::string& key,
                         const algebra::Note& note) {
  const std::string& text = arguments.text(key);
  const Field field = field_of(arguments);
  return Arguments::naming(key, [&] {
    if (key == "--feedback") return algebra::polynomial_of_feedback(field, text);
    if (key == "--taps") return algebra::polynomial_of_taps(field, taps_of(text));
    return algebra::characteristic_polynomial(field, text, note);
  });
}

bool asks_for_period(const Arguments& arguments) {
  return arguments.has("--count") && arguments.text("--count") == "period";
}

LfsrOptions lfsr_options_of(const Arguments& arguments) {
  LfsrOptions options{.count = asks_for_period(arguments) ? std::nullopt : count_of(arguments),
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
    options.selector = polynomial_of(arguments, "--selector", [](const std::string& /*text*/) {});
  return options;
}

void run_lfsr(const Arguments& arguments, jobs::Context& context) {
  std::string given;
  for (const char* key : {"--polynomial", "--feedback", "--taps", "--primitive"}) {
    arguments.exclude(given, key);
    if (arguments.has(key)) given = key;
  }
  if (arguments.has("--list") && given != "--primitive")
    throw InputError("--list needs --primitive");
  if (given.empty()) throw InputError("--polynomial, --feedback, --taps or --primitive is needed");
  for (const char* key : {"--state", "--start", "--count", "--decimate", "--format"})
    arguments.exclude("--list", key);
  LfsrOptions options = lfsr_options_of(arguments);
  std::vector<Polynomial> polynomials =
      arguments.has("--primitive")
          ? primitive_polynomials(context.engine, context.field,
                                  arguments.count("--primitive", UINT32_MAX))
          : std::vector<Polynomial>{polynomial_of(arguments, given, note_to(context.listener))};
  if (arguments.has("--list"))
    return jobs::write_polynomials(context, polynomials, output_path_of(arguments));
  // Primitive polynomials of one degree have one period.
  if (asks_for_period(arguments))
    options.count = algebra::least_period(context.field, {polynomials.data(), 1}, options);
  algebra::check_default_length(context.field, polynomials[0], options, note_to(context.listener));
  jobs::write_registers(context, std::move(polynomials), options,
                        row_target_of(arguments, context.listener));
}

}  // namespace

Command lfsr_command() {
  const Options own = {
      {"--polynomial", "TEXT", "a monic characteristic polynomial, as in 'x^4 + x + 1'"},
      {"--feedback", "TEXT", "instead, a feedback polynomial, as in '1 + x^3 + x^4'"},
      {"--taps", "LIST", "instead, for p = 2: 7,6 means s(n) = s(n-7) + s(n-6)"},
      {"--primitive", "L", "a row for each primitive polynomial of degree L; for p^L <= 2^24"},
      {"--list", "", "write those polynomials, and no terms"},
      {"--state", "TERMS", "the first L terms; by default 0...01"},
      {"--start", "N", "first advance the register, and a selector, by N"},
      {"-n,--count", "N|period",
       "terms per row, or one least period; by default those of p^L - 1 steps or groups"},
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
