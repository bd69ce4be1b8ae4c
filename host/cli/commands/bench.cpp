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
  if (arguments.has("--repeats"))
    options.repeats = std::max<size_t>(arguments.count_or("--repeats", 0, 10'000), 1);
  if (arguments.has("--prime")) options.field = field_of(arguments);
  if (arguments.has("--job")) options.job = arguments.choice("--job", diagnostics::job_names);
  if (arguments.has("--method"))
    options.method = arguments.choice("--method", diagnostics::method_names);
  if (arguments.has("--size")) options.bytes = arguments.size("--size");
  if (arguments.has("--vector-target")) options.vector_target = arguments.text("--vector-target");
  return options;
}

/// Prints each row as it is measured. A run on a GPU has more columns.
class Table final : public diagnostics::BenchListener {
 public:
  explicit Table(io::OutputFile& out) : out_(out) {}

  void begin(const diagnostics::BenchReport& empty) override {
    const diagnostics::Devices& devices = empty.devices;
    has_gpu_rows_ = empty.has_gpu_rows;
    print(fmt::format("{}; {}; threads {}", devices.processor, devices.vector_target,
                      devices.threads));
    if (has_gpu_rows_) {
      for (size_t device = 0; device < devices.gpus.devices.size(); ++device)
        print(fmt::format("cuda {}: {}", device, devices.gpus.devices[device]));
      print(fmt::format(
          "Resident rows start with a cold L2. Noise above {}% means that a row has not settled.",
          100 * diagnostics::Timer::noise_bound));
    }
    if (devices.gpus.emulated)
      print("The cuda rows are emulated on the CPU: they say nothing of a GPU's speed.");
    print(fmt::format(
        "{:<14} {:<10} {:<10} {:>10} {:>10} {:>8} {:>10} {:>7} {:>13} {:>6}{}  backend", "job",
        "method", "p", "length", "rows", "MiB", "M terms/s", "GB/s", "share of", "spread",
        gpu_cells("runs", "noise", "device us", "host us", "R+W GB/s", "of peak", "of copy")));
  }

  void add(const diagnostics::BenchResult& result) override {
    const auto& [what, backend, timing] = result;
    print(
        fmt::format("{:<14} {:<10} {:<10} {:>10} {:>10} {:>8.0f} {:>10.1f} {:>7.2f} {:>6.2f} {} "
                    "{:>5.0f}%{}  {}",
                    name_in(diagnostics::job_names, what.kind),
                    fmt::format("{}{}", name_in(diagnostics::method_names, what.method),
                                what.far ? " far" : ""),
                    fmt::format("{}{}", what.prime, what.packed ? " packed" : ""), timing.length,
                    timing.rows, timing.bytes / (1 << 20), timing.terms_per_second() / 1e6,
                    timing.bytes / timing.seconds / 1e9, timing.share, what.limit(),
                    100 * timing.spread, gpu_cells_of(timing), backend));
  }

  void add(const diagnostics::BenchFailure& failure) override { print("FAILED: " + failure.text); }

 private:
  template <class... Cells>
  std::string gpu_cells(const Cells&... cells) const {
    return has_gpu_rows_ ? fmt::format(" {:>5} {:>6} {:>10} {:>9} {:>8} {:>7} {:>7}", cells...)
                         : "";
  }

  std::string gpu_cells_of(const diagnostics::Timing& timing) const {
    const auto& device = timing.device;
    const auto peak = timing.share_of_peak();
    return gpu_cells(timing.runs, fmt::format("{:.1f}%", 100 * timing.noise),
                     device ? fmt::format("{:.1f}", 1e6 * timing.seconds) : "-",
                     device ? fmt::format("{:.1f}", 1e6 * device->host_seconds) : "-",
                     fmt::format("{:.1f}", timing.traffic / timing.seconds / 1e9),
                     peak ? fmt::format("{:.2f}", *peak) : "-",
                     device ? fmt::format("{:.2f}", device->share_of_copy) : "-");
  }

  void print(const std::string& line) {
    out_.write(line + '\n');
    out_.flush();
  }

  io::OutputFile& out_;
  bool has_gpu_rows_ = false;
};

void run_bench(const Arguments& arguments) {
  const BenchOptions options = bench_options_of(arguments);
  const std::string path = output_path_of(arguments);
  const bool json = arguments.has("--format") ? arguments.text("--format") == "json"
                                              : io::extension_of(path) == ".json";
  io::OutputFile out(path);
  const diagnostics::BenchReport report =
      json ? diagnostics::benchmark(options) : diagnostics::benchmark(options, Table(out));
  if (json) out.write(to_json(report));
  out.commit();
  diagnostics::require_success(report);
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
      {"--repeats", "N", "timed runs of each job; by default 5, and more on a noisy GPU"},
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
