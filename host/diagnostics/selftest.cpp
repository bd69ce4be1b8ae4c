#include "host/diagnostics/selftest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/core/checks.hpp"
#include "host/core/messages/message.hpp"
#include "host/diagnostics/benchmark.hpp"
#include "host/diagnostics/devices.hpp"
#include "host/diagnostics/random_terms.hpp"
#include "host/engine/access.hpp"
#include "host/jobs/support/verifier.hpp"
#include "host/reference/test_primes.hpp"
#include "kernels/cpu/simd/targets.hpp"

namespace binomseq::diagnostics {
namespace {

/// Compares one engine with the reference for one field and type.
class Comparison {
 public:
  Comparison(const Engine& engine, uint32_t prime, TermType type, SelfTestResult& result)
      : engine_(engine), field_(prime), type_(type), result_(result) {}

  void run() {
    for (const Index& start : {Index(0), Index(fmt::format("{}^50-700", field_.prime()))})
      generate(start);
    pairs();
    const uint64_t longest = field_.prime() <= 3 ? 600'000 : 70'000;
    for (uint64_t length = 1; length <= longest && (length == 1 || field_.prime() < 1000);
         length *= field_.prime()) {
      const Batch in = random_rows(length < 1000 ? 37 : 1, length);
      transform(in, {});
      if (length <= 300) transform(in, {.method = TransformMethod::dense});
      measure(in);
      if (length < 10'000)
        measure(reference_.generate(field_, std::vector<Combination>{length / 2, {}},
                                    {.count = length}));
    }
    for (const size_t length : {100, 1500}) transform(random_rows(3, length), {.prefix = true});
    if (field_.prime() >= 1000 && field_.prime() <= longest) one_large_digit();
  }

 private:
  Batch random_rows(size_t rows, size_t length) const {
    Batch batch(type_, rows, length);
    fill_randomly(field_, batch, length);
    return batch;
  }

  void generate(const Index& start) {
    const std::vector<Combination> rows = {0, 5, Index(field_.prime()) + 1,
                                           Combination(field_, "C(n,2) - C(n,77)")};
    const Batch expected = reference_.generate(field_, rows, {.count = 9001, .start = start});
    for (const auto method :
         {GenerateMethod::lucas, GenerateMethod::tiled, GenerateMethod::horner}) {
      Batch out(type_, rows.size(), expected.length());
      engine_.generate(field_, rows, out, {.start = start, .method = method});
      compare(out, expected, fmt::format("generate ({})", name_in(method_names, Method(method))));
    }

    std::vector<uint64_t> ks(40);
    for (size_t i = 0; i < ks.size(); ++i) ks[i] = i * i / 2 + i % 2 * field_.prime();
    Batch out(type_, ks.size(), 811);
    engine_.generate(field_, ks, out, {.start = start});
    compare(out, reference_.generate(field_, ks, {.count = out.length(), .start = start}),
            "many k");
  }

  /// Digits of k are small, which the reference can afford at any p.
  void pairs() {
    std::vector<uint64_t> n(1000);
    std::vector<uint64_t> k(n.size());
    for (uint64_t i = 0; i < n.size(); ++i) {
      n[i] = i % 2 == 0 ? i * i : i * 0x9E37'79B9'7F4A'7C15;
      k[i] = i % 50 + i % 3 * field_.prime();
    }
    compare(engine_.binomial(field_, n, k), reference_.binomial(field_, n, k), "pairs");
  }

  void transform(const Batch& in, const TransformOptions& options) {
    const Batch expected = reference_.decompose(field_, in, options);
    const std::string method = options.method == TransformMethod::dense ? " (dense)" : "";
    compare(engine_.decompose(field_, in, options), expected, "decompose" + method);
    compare(engine_.compose(field_, expected, options), in, "compose" + method);
  }

  void measure(const Batch& in) {
    require(engine_.linear_complexity(field_, in) == reference_.linear_complexity(field_, in),
            "linear complexity", in.length());
    if (in.length() > 10'000) return;
    require(engine_.weight(field_, in) == reference_.weight(field_, in), "weight", in.length());
    require(engine_.degree(field_, in) == reference_.degree(field_, in), "degree", in.length());
    require(engine_.histogram(field_, in) == reference_.histogram(field_, in), "histogram",
            in.length());
  }

  /// The reference's transform is quadratic in p, so this row is made from known coefficients.
  void one_large_digit() {
    const uint32_t p = field_.prime();
    if (options_of(engine_).backend == Backend::reference) return;
    const Combination sum({{1, 1}, {p / 2, p - 1}, {p - 3, p / 2}});
    Batch coefficients(type_, 1, p);
    for (const auto& [k, coefficient] : sum.summands())
      coefficients.view().set(0, k.to_uint64().value_or(0), coefficient);
    const Batch terms = reference_.generate(field_, sum);

    compare(engine_.decompose(field_, terms), coefficients, "decompose");
    compare(engine_.compose(field_, coefficients), terms, "compose");
    require(engine_.linear_complexity(field_, terms)[0] == p - 2, "linear complexity", p);
    require(engine_.weight(field_, terms)[0] == sum.summands().size(), "weight", p);
  }

  void compare(ConstView found, ConstView expected, std::string_view job) {
    const std::string difference = first_difference(found, expected);
    require(difference.empty(), job, found.length(), ": " + difference);
  }

  void require(bool agrees, std::string_view job, size_t length, std::string_view where = "") {
    ++result_.checks;
    if (agrees) return;
    result_.differences.push_back(
        fmt::format("{} differs for p = {} and {} terms{}", job, field_.prime(), length, where));
  }

  const Engine& engine_;
  Engine reference_{{.backend = Backend::reference}};
  Field field_;
  TermType type_;
  SelfTestResult& result_;
};

/// `detail` follows the back end's name.
SelfTestResult test_backend(const EngineOptions& options, const std::string& detail) {
  const gpu::KnownAnswersWaiver waiver;
  const Engine engine(options);
  const std::vector<std::string> known = wrong_answers(options);
  SelfTestResult result = compare_with_reference(engine);
  result.backend += detail;
  result.differences.insert(result.differences.begin(), known.begin(), known.end());
  return result;
}

}  // namespace

SelfTestResult compare_with_reference(const Engine& engine) {
  SelfTestResult result{std::string(last_backend_of(engine))};
  try {
    Comparison(engine, 2, TermType::bit, result).run();
    for (const uint32_t prime : reference::test_primes)
      Comparison(engine, prime, Field(prime).term_type(), result).run();
  } catch (const DeviceError& error) {
    result.differences.push_back(fmt::format("after {} checks, {}", result.checks, error.what()));
  }
  return result;
}

std::vector<SelfTestResult> selftest(const EngineOptions& options,
                                     const std::function<void(const SelfTestResult&)>& done) {
  std::vector<SelfTestResult> results;
  for (const EngineOptions& tried : backends_to_try(options)) {
    const auto test = [&](const std::string& detail) {
      results.push_back(test_backend(tried, detail));
      if (done) done(results.back());
    };
    if (tried.backend != Backend::cpu) {
      const bool numbered = tried.backend == Backend::cuda && tried.device != all_devices;
      test(numbered ? fmt::format(" {}", tried.device) : "");
      continue;
    }
    for (const std::string& target : cpu::vector_targets()) {
      const cpu::TargetScope scope(target);
      test(" " + target);
    }
  }
  return results;
}

void require_agreement(const std::vector<SelfTestResult>& results) {
  for (const auto& [backend, checks, differences] : results) {
    if (differences.empty()) continue;
    throw jobs::Mismatch(fmt::format("selftest: {} has {}; the first: {}", backend,
                                     counted(differences.size(), "wrong result"), differences[0]));
  }
}

std::string describe(const SelfTestResult& result) {
  const auto& [backend, checks, differences] = result;
  if (differences.empty())
    return fmt::format("{}: ok, {} checks agree with the reference", backend, checks);
  return fmt::format("{}: FAILED\n  {}", backend, fmt::join(differences, "\n  "));
}

}  // namespace binomseq::diagnostics
