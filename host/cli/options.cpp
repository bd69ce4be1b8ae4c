#include "host/cli/options.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "host/core/messages/message.hpp"

namespace binomseq::cli {

Options output_option() {
  return {{"-o,--output", "FILE", "write here, and not to standard output"}};
}

Options prime_option() { return {{"-p,--prime", "P", "the prime, below 2^32"}}; }

Options modulus_options() {
  return prime_option() + Options{{"--modulus", "M", "instead, any modulus below 2^32"}};
}

Options input_options() {
  return {{"--input-format", "FORMAT", "instead of going by the file's name",
           names_in(io::input_formats())},
          {"--length", "N|all",
           "ignore line breaks: cut the terms into sequences of N, or take them as one"},
          {"--drop-rest", "", "with --length N: leave out the terms that are left over"},
          {"--header", "ANSWER", "whether a table's first row is a header", {"yes", "no"}},
          {"--columns", "", "the table holds one sequence per column"},
          {"--select", "COLUMN", "read only this column, by its name or its number from 1"},
          {"--reduce", "", "take any integers mod p"},
          {"--signs", "", "p = 2: read +1 as 0 and -1 as 1"},
          {"--sbox", "M", "a row is a table of integers below p^M, and gives a row for each digit"},
          {"--variables", "N", "of anf; by default as many as its highest needs"}};
}

Options format_options() {
  return {{"--bit-order", "ORDER", "where the first term is in bits and hex",
           names_in(io::bit_order_names)},
          {"--first-variable", "NUMBER", "in anf, the number of the first variable", {"0", "1"}},
          {"--variable-order", "ORDER",
           "in anf, whether the first variable is the index's lowest bit or its highest",
           names_in(io::variable_order_names)}};
}

Options row_output_options() {
  return output_option() +
         Options{{"--format", "FORMAT", "instead of going by the output's name",
                  names_in(io::output_formats())}} +
         format_options();
}

Options table_output_options() {
  return output_option() + Options{{"--format", "FORMAT", "instead of going by the output's name",
                                    names_in(io::table_format_names)}};
}

Options engine_options() {
  return {{"--backend", "NAME", "auto picks the fastest that works", names_in(backend_names)},
          {"--threads", "N", "by default, all cores"},
          {"--device", "N|all", "the GPU to use"},
          {"--memory", "SIZE", "as in 256M or 4G; longer sequences go through temporary files"}};
}

Options report_options() {
  return {{"--time", "", "report the time, the rate and the back end"},
          {"--progress", "", "show progress even without a terminal"},
          {"--quiet", "", "no notes and no progress"}};
}

Options verify_option() {
  return {{"--verify", "", "check the result, or a sample of it, against the reference"}};
}

Options operation_options(const Options& own) {
  return prime_option() + own +
         Options{{"--coefficients", "", "the input and the output are coefficients"}} +
         input_options() + row_output_options() + engine_options() + verify_option() +
         report_options();
}

Field field_of(const Arguments& arguments) {
  const Index prime = arguments.number("--prime");
  try {
    if (const auto small = prime.to_uint64()) return Field(*small);
  } catch (const InputError& error) {
    if (prime < 4 || prime > UINT32_MAX) throw;
    throw InputError(
        fmt::format("{}\ngenerate, binomial and triangle take --modulus {} in place of -p",
                    error.what(), prime.to_string()));
  }
  throw InputError(fmt::format("p must be a prime below 2^32, and {} is not", abridged(prime)));
}

EngineOptions engine_options_of(const Arguments& arguments) {
  const bool all = arguments.has("--device") && arguments.text("--device") == "all";
  return {
      .backend = arguments.choice("--backend", backend_names),
      .threads = static_cast<unsigned>(arguments.count_or("--threads", 0, 1 << 20)),
      .device = all ? all_devices : static_cast<int>(arguments.count_or("--device", 0, 1 << 20)),
      .memory = arguments.has("--memory") ? arguments.size("--memory") : 0};
}

EngineOptions diagnosed_engines_of(const Arguments& arguments) {
  EngineOptions options = engine_options_of(arguments);
  if (options.backend == Backend::automatic && !arguments.has("--device"))
    options.device = all_devices;
  return options;
}

std::string output_path_of(const Arguments& arguments) {
  return arguments.has("--output") ? arguments.text("--output") : "-";
}

jobs::RowTarget row_target_of(const Arguments& arguments, jobs::Listener& listener) {
  const std::string path = output_path_of(arguments);
  return {path,
          arguments.has("--format")
              ? arguments.choice("--format", io::output_formats())
              : io::format_of_output(path, std::bind_front(&jobs::Listener::note, &listener)),
          arguments.choice("--bit-order", io::bit_order_names),
          static_cast<unsigned>(arguments.count_or("--first-variable", 0)),
          arguments.choice("--variable-order", io::variable_order_names)};
}

io::TableTarget table_target_of(const Arguments& arguments) {
  const std::string path = output_path_of(arguments);
  if (arguments.has("--format"))
    return {path, arguments.choice("--format", io::table_format_names)};
  if (io::extension_of(io::without_gz(path)) == ".json") return {path, io::TableFormat::json};
  const auto format = io::format_of_path(io::without_gz(path));
  if (format == io::Format::csv) return {path, io::TableFormat::csv};
  if (format == io::Format::text || format == io::Format::bfile)
    return {path, io::TableFormat::text};
  throw InputError(printable(path) +
                   ": this command writes text, csv or json\nname one of them with --format");
}

std::optional<bool> header_of(const Arguments& arguments) {
  return arguments.has("--header") ? std::optional(arguments.text("--header") == "yes")
                                   : std::nullopt;
}

io::ReadOptions read_options_of(const Arguments& arguments) {
  io::ReadOptions options{.field = field_of(arguments),
                          .columns = arguments.has("--columns"),
                          .reduce = arguments.has("--reduce"),
                          .signs = arguments.has("--signs"),
                          .bit_order = arguments.choice("--bit-order", io::bit_order_names)};
  if (arguments.has("--input-format"))
    options.format = arguments.choice("--input-format", io::input_formats());
  options.header = header_of(arguments);
  options.variable_order = arguments.choice("--variable-order", io::variable_order_names);
  if (arguments.has("--length")) {
    options.assembly.cut =
        arguments.text("--length") == "all" ? whole_input : arguments.count("--length");
  }
  if (arguments.has("--sbox")) options.sbox = arguments.count("--sbox", 64);
  if (arguments.has("--variables"))
    options.variables = arguments.count("--variables", io::most_variables);
  options.first_variable = arguments.count_or("--first-variable", 0);
  options.assembly.drops_rest = arguments.has("--drop-rest");
  if (arguments.has("--select")) options.select = arguments.text("--select");
  return options;
}

jobs::Inputs inputs_of(const Arguments& arguments) {
  if (!arguments.inputs().empty()) return {arguments.inputs(), read_options_of(arguments)};
  if (isatty(STDIN_FILENO) == 0) return {{{"-"}}, read_options_of(arguments)};
  throw InputError("there is no input\nname a file, or type a sequence after -s");
}

jobs::IndexList index_list_of(const Arguments& arguments) {
  const std::string_view text = arguments.text("-k");
  jobs::IndexList list;
  for (size_t at = 0, end = 0; at <= text.size(); at = end + 1) {
    end = std::min(text.find(',', at), text.size());
    const std::string_view item = text.substr(at, end - at);
    const size_t dots = item.find("..");
    const Index first = Arguments::number_in("-k", item.substr(0, dots));
    const Index last =
        dots == item.npos ? first : Arguments::number_in("-k", item.substr(dots + 2));
    if (first.negative()) throw InputError("-k must not be negative, but is " + abridged(first));
    if (last < first) throw InputError(fmt::format("-k: the range {} runs backwards", quote(item)));
    list.add(first, last);
  }
  return list;
}

jobs::GeneratedRows::Sequences sequences_of(const Arguments& arguments) {
  arguments.exclude("-k", "--expr");
  arguments.exclude("--modulus", "--expr");
  arguments.exclude("--modulus", "--method");
  if (arguments.has("--expr")) return Combination(field_of(arguments), arguments.text("--expr"));
  return index_list_of(arguments);
}

std::optional<uint64_t> count_of(const Arguments& arguments) {
  return arguments.has("--count") ? std::optional(arguments.count("--count")) : std::nullopt;
}

GenerateOptions generate_options_of(const Arguments& arguments) {
  return {count_of(arguments), arguments.has("--start") ? arguments.number("--start") : Index(),
          arguments.choice("--method", generate_method_names)};
}

TransformOptions transform_options_of(const Arguments& arguments) {
  arguments.exclude("--prefix", "--any-period");
  return {arguments.has("--prefix"), arguments.choice("--method", transform_method_names),
          arguments.has("--any-period")};
}

jobs::AnalysisOptions analysis_options_of(const Arguments& arguments) {
  jobs::AnalysisOptions options{.weight = arguments.has("--weight"),
                                .polynomial = arguments.has("--polynomial"),
                                .histogram = arguments.has("--histogram"),
                                .spectrum = arguments.has("--spectrum"),
                                .any_period = arguments.has("--any-period"),
                                .finite = arguments.has("--finite"),
                                .degree = arguments.has("--degree"),
                                .profile = arguments.has("--profile"),
                                .nist = arguments.has("--nist"),
                                .feedback = arguments.has("--feedback"),
                                .factored = arguments.has("--factored")};
  if (arguments.has("--joint") && !arguments.has("--sbox"))
    throw InputError("--joint needs --sbox");
  if (arguments.has("--joint")) options.joint = arguments.count("--sbox", 64);
  if (arguments.has("--errors")) options.errors = arguments.count("--errors");
  const auto key_of = [](std::string member) {
    std::ranges::replace(member, '_', '-');
    return "--" + member;
  };
  jobs::check_options(options, key_of);
  return options;
}

jobs::Operation operation_of(const Arguments& arguments, jobs::Context& context) {
  return {context, arguments.has("--coefficients") ? Domain::coefficients : Domain::terms,
          inputs_of(arguments), row_target_of(arguments, context.listener)};
}

}  // namespace binomseq::cli
