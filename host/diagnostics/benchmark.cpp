#include "host/diagnostics/benchmark.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include <binomseq/error.hpp>

#include "host/core/messages/message.hpp"
#include "host/core/term_copy.hpp"
#include "host/jobs/support/verifier.hpp"
#include "kernels/cpu/simd/targets.hpp"

namespace binomseq::diagnostics {
namespace {

using Kind = Workload::Kind;

struct Size {
  uint32_t prime;
  bool packed;
  uint64_t length;
  bool usual;  ///< part of the default run; --all adds the others
};

constexpr std::array<Size, 22> sizes = {{
    {2, true, 1 << 6, true},        {2, true, 1 << 10, true},    {2, true, 1 << 16, true},
    {2, true, 1 << 20, false},      {2, true, 1 << 30, false},   {2, false, 1 << 10, true},
    {3, false, 9, false},           {3, false, 81, false},       {3, false, 243, true},
    {3, false, 6561, true},         {3, false, 531441, false},   {3, false, 129140163, false},
    {5, false, 25, true},           {5, false, 625, true},       {7, false, 49, false},
    {7, false, 2401, true},         {31, false, 29791, true},    {251, false, 251, true},
    {251, false, 63001, false},     {65521, false, 65521, true}, {1000003, false, 1000003, false},
    {998244353, false, 4096, true},
}};

/// The sizes of the table that the filters leave, or else the one that they spell out.
std::vector<Size> chosen_sizes(const BenchOptions& options) {
  const uint32_t p = options.field ? options.field->prime() : 0;
  const uint64_t length = options.length;
  std::vector<Size> chosen;
  std::ranges::copy_if(sizes, std::back_inserter(chosen), [&](const Size& size) {
    return (options.all || size.usual || length != 0) && (p == 0 || size.prime == p) &&
           (length == 0 || size.length == length);
  });
  if (!chosen.empty()) return chosen;
  if (p == 0) throw InputError(fmt::format("rows of {} terms need a prime to be named", length));
  return {{p, p == 2, length != 0 ? length : p > 1 << 20 ? 1 << 16 : Field(p).period(200), true}};
}

/// Unless they are asked for, compose and the slower methods get one size each.
void add_cases(const BenchOptions& options, const Size& size, bool is_first_of_prime,
               std::vector<BenchCase>& cases) {
  const bool example = (size.prime == 3 && size.length == 243) || options.length != 0;
  const bool all = options.all || options.job;
  const auto add = [&](Kind kind, Method method, bool usual, bool far = false) {
    if (options.job.value_or(kind) != kind) return;
    if (options.method ? options.method != method : !usual) return;
    cases.push_back({kind, size.prime, size.packed, size.length, method, far, options.rows});
  };
  if (is_first_of_prime) add(Kind::generate, GenerateMethod::tiled, true);
  if (is_first_of_prime) add(Kind::generate, GenerateMethod::tiled, all, true);
  for (const GenerateMethod method : {GenerateMethod::lucas, GenerateMethod::horner}) {
    if (example || (is_first_of_prime && options.method)) add(Kind::generate, method, example);
  }
  add(Kind::many_k, GenerateMethod::tiled, example || all || size.prime >= 251);
  if (is_first_of_prime)
    add(Kind::pairs, GenerateMethod::lucas, all || size.prime == 3 || size.prime > UINT16_MAX);
  add(Kind::decompose, TransformMethod::staged, true);
  add(Kind::compose, TransformMethod::staged, all || example);
  if (size.length <= 1 << 13) add(Kind::decompose, TransformMethod::dense, example);
  if (size.length <= 1 << 13 && options.job) add(Kind::compose, TransformMethod::dense, false);
  if (!is_power(size.length, size.prime)) return;
  for (const Kind kind : {Kind::complexity, Kind::low_complexity})
    add(kind, TransformMethod::staged, size.prime <= 3 || options.field);
  // The check of a degree sums the digits of every position.
  if (size.length <= 1 << 24) add(Kind::degree, TransformMethod::staged, all || example);
  if (size.length <= 1 << 13 && size.packed == (size.prime == 2))
    add(Kind::census, TransformMethod::staged, all || example || size.length == 1 << 6);
}

std::vector<BenchCase> chosen_cases(const BenchOptions& options) {
  std::vector<BenchCase> cases;
  uint32_t last = 0;
  for (const Size& size : chosen_sizes(options))
    add_cases(options, size, std::exchange(last, size.prime) != size.prime, cases);
  if (cases.empty()) throw InputError("no benchmark passes all of these filters");
  return cases;
}

std::string backend_label(const EngineOptions& options, bool resident, bool emulated) {
  if (options.backend != Backend::cuda)
    return options.backend == Backend::cpu ? "cpu" : "reference";
  return fmt::format("cuda {}, {}{}",
                     options.device == all_devices ? "all" : std::to_string(options.device),
                     resident ? "resident" : "end to end", emulated ? ", emulated" : "");
}

std::string chosen_target(const BenchOptions& options) {
  const auto targets = cpu::vector_targets();
  const auto found = std::ranges::find(targets, options.vector_target.value_or(targets.front()));
  if (found != targets.end()) return *found;
  throw InputError(
      fmt::format("this processor has the vector targets {}", fmt::join(targets, ", ")));
}

/// The reference has no convolution, so a large p would take it minutes.
bool is_quadratic(const BenchCase& what, Backend backend) {
  return backend == Backend::reference && what.prime > 10'000 &&
         std::holds_alternative<TransformMethod>(what.method);
}

class Benchmark {
 public:
  Benchmark(const BenchOptions& options, BenchListener& listener)
      : options_(options), listener_(listener) {}

  BenchReport run() {
    listener_.begin(report_);
    for (const EngineOptions& tried : backends_) {
      const Engine opened(tried);  // a back end that is named and absent is an error
      for (std::string& line : wrong_answers(tried)) add_failure({std::move(line), true});
      for (const bool resident : {true, false}) {
        if (resident && tried.backend != Backend::cuda) continue;
        for (const BenchCase& what : cases_) {
          if (resident && what.kind == Kind::census) continue;
          if (!is_quadratic(what, tried.backend) || options_.field) run(what, tried, resident);
        }
      }
    }
    return report_;
  }

 private:
  void run(const BenchCase& what, const EngineOptions& engine, bool resident) {
    const std::string backend = backend_label(engine, resident, report_.devices.gpus.emulated);
    const auto text_of = [&](const Error& error) {
      return fmt::format("{} ({}) for p = {} and length {} on {}: {}",
                         name_in(job_names, what.kind), name_in(method_names, what.method),
                         what.prime, what.length, backend, error.what());
    };
    try {
      report_.results.push_back({what, backend, timer_.run(what, Engine(engine), resident)});
    } catch (const jobs::Mismatch& error) {
      return add_failure({text_of(error), true});
    } catch (const DeviceError& error) {
      return add_failure({text_of(error), false});
    }
    listener_.add(report_.results.back());
  }

  void add_failure(BenchFailure failure) {
    listener_.add(report_.failures.emplace_back(std::move(failure)));
  }

  const BenchOptions& options_;
  BenchListener& listener_;
  cpu::TargetScope target_{chosen_target(options_)};
  gpu::KnownAnswersWaiver waiver_;  // each result is checked
  std::vector<BenchCase> cases_ = chosen_cases(options_);
  std::vector<EngineOptions> backends_ = backends_to_try(options_.engine);
  BenchReport report_{find_devices(options_.engine.threads),
                      backends_.back().backend == Backend::cuda};
  Timer timer_{options_.bytes.value_or(report_.devices.gpus.emulated ? 64 << 10 : 256 << 20),
               options_.repeats};
};

}  // namespace

BenchReport benchmark(const BenchOptions& options, BenchListener&& listener) {
  return Benchmark(options, listener).run();
}

void require_success(const BenchReport& report) {
  const std::vector<BenchFailure>& failures = report.failures;
  if (failures.empty()) return;
  const std::string text = fmt::format("bench: {}; the first: {}",
                                       counted(failures.size(), "failure"), failures[0].text);
  if (std::ranges::any_of(failures, &BenchFailure::is_mismatch)) throw jobs::Mismatch(text);
  throw DeviceError(text);
}

}  // namespace binomseq::diagnostics
