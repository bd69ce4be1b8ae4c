#include <fmt/format.h>

#include "host/cli/options.hpp"
#include "host/diagnostics/benchmark.hpp"

namespace binomseq::cli {
namespace {

using diagnostics::BenchOptions;

BenchOptions bench_options_of(const Arguments& arguments) {
  BenchOptions options{.engine = diagnosed_engines_of(arguments),
                       .length = arguments.count_or("--length", 0, BenchOptions::longest_row),
                       .rows = arguments.count_or("--rows", 0, BenchOptions::most_rows),
                       .all = arguments.has("--all")};
  options.repeats = arguments.count_or("--repeats", options.repeats, 10'000);
  if (arguments.has("--prime")) options.field = field_of(arguments);
  if (arguments.has("--job")) options.job = arguments.choice("--job", diagnostics::job_names);
  if (arguments.has("--method"))
    options.method = arguments.choice("--method", diagnostics::method_names);
  if (arguments.has("--size")) options.bytes = arguments.size("--size");
  if (arguments.has("--vector-target")) options.vector_target = arguments.text("--vector-target");
  return options;
}

std::string table_head(const diagnostics::Devices& devices) {
  return fmt::format(
      "{}; {}; threads {}\n{}{:<14} {:<10} {:<10} {:>10} {:>10} {:>8} {:>10} {:>7} {:>13} {:>6}  "
      "backend\n",
      devices.processor, devices.vector_target, devices.threads,
      devices.gpus.emulated
          ? "The cuda rows are emulated on the CPU: they say nothing of a GPU's speed.\n"
          : "",
      "job", "method", "p", "length", "rows", "MiB", "M terms/s", "GB/s", "share of", "spread");
}

std::string table_line(const diagnostics::BenchResult& result) {
  const auto& [what, backend, timing] = result;
  return fmt::format(
      "{:<14} {:<10} {:<10} {:>10} {:>10} {:>8.0f} {:>10.1f} {:>7.2f} {:>6.2f} {} {:>5.0f}%  {}\n",
      name_in(diagnostics::job_names, what.kind),
      fmt::format("{}{}", name_in(diagnostics::method_names, what.method), what.far ? " far" : ""),
      fmt::format("{}{}", what.prime, what.packed ? " packed" : ""), timing.length, timing.rows,
      timing.bytes / (1 << 20), timing.terms_per_second() / 1e6,
      timing.bytes / timing.seconds / 1e9, timing.share, what.limit(), 100 * timing.spread,
      backend);
}

void run_bench(const Arguments& arguments) {
  const BenchOptions options = bench_options_of(arguments);
  const std::string path = output_path_of(arguments);
  const bool json = arguments.has("--format") ? arguments.text("--format") == "json"
                                              : io::extension_of(path) == ".json";
  io::OutputFile out(path);
  const auto print = [&](const diagnostics::BenchReport& report) {
    out.write(report.results.empty() ? table_head(report.devices)
                                     : table_line(report.results.back()));
    out.flush();
  };
  if (json) {
    out.write(to_json(diagnostics::benchmark(options)));
  } else {
    diagnostics::benchmark(options, print);
  }
  out.commit();
}

}  // namespace

Command bench_command() {
  const Options own = {
      {"--job", "NAME", "only this job", names_in(diagnostics::job_names)},
      {"--length", "N", "only rows of this length"},
      {"--rows", "N", "rows in a batch; by default as many as fill the buffers"},
      {"--method", "NAME", "only this method", names_in(diagnostics::method_names)},
      {"--all", "", "more sizes, which take a few minutes"},
      {"--size", "SIZE", "of the input and of the output; by default 256M"},
      {"--repeats", "N", "timed runs of each job; by default 5"},
      {"--vector-target", "NAME", "a lesser instruction set, such as AVX2"},

      {"--format", "FORMAT", "instead of going by the output's name", {"text", "json"}}};
  return {"bench",
          "Measure each back end against its own memset and memcpy",
          prime_option() + own + output_option() + engine_options(),
          false,
          {"binomseq bench --threads 1",
           "binomseq bench -p 3 --length 3^8 --job decompose --format json"},
          run_bench};
}

}  // namespace binomseq::cli
