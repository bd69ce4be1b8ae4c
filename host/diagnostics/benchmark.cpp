#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <utility>

#include "host/diagnostics/devices.hpp"
#include "host/diagnostics/timing.hpp"

#include "host/core/term_copy.hpp"
#include "host/core/threads.hpp"
#include "host/cuda/entry.hpp"
#include "kernels/cpu/simd/targets.hpp"

namespace binomseq::cli {
namespace {

using Kind = Workload::Kind;
using Json = nlohmann::ordered_json;

constexpr auto job_names = std::to_array<Named<Kind>>({{"generate", Kind::generate},
                                                       {"decompose", Kind::decompose},
                                                       {"compose", Kind::compose},
                                                       {"complexity", Kind::complexity}});

struct Size {
  uint32_t prime;
  bool packed;
  uint64_t length;
  bool usual;  ///< part of the default run; --all adds the others
};

constexpr std::array<Size, 21> sizes = {{
    {2, true, 1 << 6, true},    {2, true, 1 << 10, true},    {2, true, 1 << 16, true},
    {2, true, 1 << 20, false},  {2, true, 1 << 30, false},   {2, false, 1 << 10, true},
    {3, false, 9, false},       {3, false, 81, false},       {3, false, 243, true},
    {3, false, 6561, true},     {3, false, 531441, false},   {3, false, 129140163, false},
    {5, false, 25, true},       {5, false, 625, true},       {7, false, 49, false},
    {7, false, 2401, true},     {31, false, 29791, true},    {251, false, 251, true},
    {251, false, 63001, false}, {65521, false, 65521, true}, {1000003, false, 1000003, false},
}};

/// The sizes of the table that the filters leave, or else the one that they spell out.
std::vector<Size> chosen_sizes(const Arguments& arguments, bool all) {
  const uint32_t prime = arguments.has("--prime") ? field_of(arguments).prime() : 0;
  const uint64_t length = arguments.count_or("--length", 0, uint64_t{1} << 40);
  std::vector<Size> chosen;
  std::ranges::copy_if(sizes, std::back_inserter(chosen), [&](const Size& size) {
    return (all || size.usual || length != 0) && (prime == 0 || size.prime == prime) &&
           (length == 0 || size.length == length);
  });
  if (!chosen.empty()) return chosen;
  const uint32_t p = field_of(arguments).prime();
  return {{p, p == 2, length != 0 ? length : p > 1 << 20 ? 1 << 16 : Field(p).period(200), true}};
}

/// Unless they are asked for, compose and the slower methods get one size each.
void add_cases(const Arguments& arguments, const Size& size, bool is_first_of_prime,
               std::vector<BenchCase>& cases) {
  const bool example = (size.prime == 3 && size.length == 243) || arguments.has("--length");
  const bool all = arguments.has("--all") || arguments.has("--job");
  const auto add = [&](Kind kind, const std::string& method, bool usual, bool far = false) {
    if (arguments.has("--job") && arguments.choice("--job", job_names) != kind) return;
    if (arguments.has("--method") ? arguments.text("--method") != method : !usual) return;
    cases.push_back({kind, size.prime, size.packed, size.length, method, far,
                     arguments.count_or("--rows", 0, uint64_t{1} << 22)});
  };
  if (is_first_of_prime) add(Kind::generate, "tiled", true);
  if (is_first_of_prime) add(Kind::generate, "tiled", all, true);
  for (const char* method : {"lucas", "horner"}) {
    if (example || (is_first_of_prime && arguments.has("--method")))
      add(Kind::generate, method, example);
  }
  add(Kind::decompose, "staged", true);
  add(Kind::compose, "staged", all || example);
  if (size.length <= 1 << 13) add(Kind::decompose, "dense", example);
  if (size.length <= 1 << 13 && arguments.has("--job")) add(Kind::compose, "dense", false);
  if (is_power(size.length, size.prime))
    add(Kind::complexity, "staged", size.prime <= 3 || arguments.has("--prime"));
}

std::vector<BenchCase> chosen_cases(const Arguments& arguments) {
  std::vector<BenchCase> cases;
  uint32_t last = 0;
  for (const Size& size : chosen_sizes(arguments, arguments.has("--all"))) {
    add_cases(arguments, size, std::exchange(last, size.prime) != size.prime, cases);
  }
  if (cases.empty()) throw InputError("no benchmark passes all of these filters");
  return cases;
}

Json describe(const BenchCase& what, const std::string& backend, const BenchResult& result) {
  const double terms = static_cast<double>(result.rows) * static_cast<double>(result.length);
  return {{"backend", backend},
          {"job", name_in(job_names, what.kind)},
          {"method", what.method},
          {"p", what.prime},
          {"packed", what.packed},
          {"far", what.far},
          {"length", result.length},
          {"rows", result.rows},
          {"seconds", result.seconds},
          {"spread", result.spread},
          {"terms_per_second", terms / result.seconds},
          {"bytes_per_second", result.bytes / result.seconds},
          {"limit", what.kind == Kind::generate ? "memset" : "memcpy"},
          {"limit_bytes_per_second", result.limit_bytes_per_second},
          {"share", result.share},
          {"verified", true}};
}

std::string table_line(const Json& row) {
  const auto text = [&](const char* key) { return row[key].get<std::string>(); };
  const auto number = [&](const char* key) { return row[key].get<double>(); };
  return fmt::format(
      "{:<12} {:<10} {:<10} {:>10} {:>10} {:>8} {:>10.1f} {:>7.2f} {:>6.2f} {} {:>5.0f}%  {}\n",
      text("job"), text("method") + (row["far"] ? " far" : ""),
      fmt::format("{}{}", number("p"), row["packed"] ? " packed" : ""), number("length"),
      number("rows"),
      fmt::format("{:.0f}", number("bytes_per_second") * number("seconds") / (1 << 20)),
      number("terms_per_second") / 1e6, number("bytes_per_second") / 1e9, number("share"),
      text("limit"), 100 * number("spread"), text("backend"));
}

Json describe_machine(const Arguments& arguments, const gpu::Survey& survey) {
  Json gpus = Json::array();
  for (const gpu::DeviceInfo& device : survey.devices) gpus.push_back(device.description);
  return {
      {"hardware",
       {{"processor", processor_name()},
        {"vector_target", cpu::current_vector_target()},
        {"threads", Threads(engine_options_of(arguments).threads).count()},
        {"gpus", gpus}}},
      {"build", {{"version", version()}, {"compiler", __VERSION__}, {"emulated", survey.emulated}}},
      {"results", Json::array()}};
}

std::string table_head(const Json& report) {
  const Json& hardware = report["hardware"];
  return fmt::format(
      "{}; {}; threads {}\n{}{:<12} {:<10} {:<10} {:>10} {:>10} {:>8} {:>10} {:>7} {:>13} {:>6}  "
      "backend\n",
      hardware["processor"].get<std::string>(), hardware["vector_target"].get<std::string>(),
      hardware["threads"].get<int>(),
      report["build"]["emulated"]
          ? "The cuda rows are emulated on the CPU: they say nothing of a GPU's speed.\n"
          : "",
      "job", "method", "p", "length", "rows", "MiB", "M terms/s", "GB/s", "share of", "spread");
}

std::string backend_label(const EngineOptions& options, bool resident, bool emulated) {
  if (options.backend != Backend::cuda)
    return options.backend == Backend::cpu ? "cpu" : "reference";
  return fmt::format("cuda {}, {}{}",
                     options.device == all_devices ? "all" : std::to_string(options.device),
                     resident ? "resident" : "end to end", emulated ? ", emulated" : "");
}

std::string chosen_target(const Arguments& arguments) {
  const auto targets = cpu::vector_targets();
  if (!arguments.has("--vector-target")) return targets.front();
  const auto found = std::ranges::find(targets, arguments.text("--vector-target"));
  if (found != targets.end()) return *found;
  throw InputError(fmt::format("--vector-target: this processor has {}", fmt::join(targets, ", ")));
}

/// Without a convolution a large p takes minutes, which only shows that `auto` is right to avoid
/// it.
bool is_quadratic(const BenchCase& what, Backend backend) {
  return backend != Backend::cpu && what.prime > 10'000 && what.kind != Kind::generate;
}

void run_bench(const Arguments& arguments) {
  const cpu::TargetScope target(chosen_target(arguments));
  const auto cases = chosen_cases(arguments);
  const gpu::Survey survey = gpu::survey();
  const uint64_t usual_bytes = survey.emulated ? 64 << 10 : 256 << 20;
  Benchmark benchmark(arguments.has("--size") ? arguments.size("--size") : usual_bytes,
                      std::max<uint64_t>(arguments.count_or("--repeats", 5, 10'000), 1));
  const bool json = arguments.has("--format")
                        ? arguments.text("--format") == "json"
                        : io::extension_of(output_path_of(arguments)) == ".json";
  io::OutputFile out(output_path_of(arguments));
  Json report = describe_machine(arguments, survey);
  if (!json) out.write(table_head(report));
  for (const EngineOptions& options : backends_to_try(arguments)) {
    for (const bool resident : {true, false}) {
      if (resident && options.backend != Backend::cuda) continue;
      for (const BenchCase& what : cases) {
        if (is_quadratic(what, options.backend) && !arguments.has("--prime")) continue;
        const std::string backend = backend_label(options, resident, survey.emulated);
        report["results"].push_back(
            describe(what, backend, benchmark.run(what, options, resident)));
        if (!json) out.write(table_line(report["results"].back()));
        out.flush();
      }
    }
  }
  if (json) out.write(report.dump(2) + '\n');
  out.commit();
}

}  // namespace

Command bench_command() {
  const Options own = {
      {"--job", "NAME", "only this job", names_in(job_names)},
      {"--length", "N", "only rows of this length"},
      {"--rows", "N", "rows in a batch; by default as many as fill the buffers"},
      {"--method", "NAME", "only this method", {"lucas", "tiled", "horner", "dense", "staged"}},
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
