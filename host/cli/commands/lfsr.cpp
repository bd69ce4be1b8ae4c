// lfsr and automaton.
#include "host/cli/console.hpp"
#include "host/cli/families.hpp"
#include "host/jobs/registers.hpp"

namespace binomseq::cli {
namespace {

void run_lfsr(const Arguments& arguments, jobs::Context& context) {
  if (arguments.has("--list") && !arguments.has("--primitive"))
    throw InputError("--list needs --primitive");
  for (const char* key : {"--state", "--start", "--count", "--decimate", "--format"})
    arguments.exclude("--list", key);
  Registers registers = registers_of(arguments, context);
  if (arguments.has("--list"))
    return jobs::write_polynomials(context, registers.polynomials, output_path_of(arguments));
  jobs::write_registers(context, std::move(registers.polynomials), registers.options,
                        row_target_of(arguments, context.listener));
}

}  // namespace

Command lfsr_command() {
  const Options own = register_options() +
                      Options{{"--list", "", "write the polynomials of --primitive, and no terms"}};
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
