#include "host/diagnostics/selftest.hpp"

#include <fmt/format.h>

#include "host/diagnostics/devices.hpp"
#include "host/diagnostics/random_terms.hpp"
#include "host/engine/backends.hpp"
#include "host/jobs/verifier.hpp"
#include "host/reference/test_primes.hpp"
#include "kernels/cpu/simd/targets.hpp"

namespace binomseq::diagnostics {
namespace {

/// Compares one engine with the reference for one field and type.
class Comparison {
 public:
  Comparison(const Engine& engine, uint32_t prime, TermType type)
      : engine_(engine), field_(prime), type_(type) {}

  size_t run() {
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
    return checks_;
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
      require(out == expected, "generate", out.length());
    }

    std::vector<uint64_t> ks(40);
    for (size_t i = 0; i < ks.size(); ++i) ks[i] = i * i / 2 + i % 2 * field_.prime();
    Batch out(type_, ks.size(), 811);
    engine_.generate(field_, ks, out, {.start = start});
    require(out == reference_.generate(field_, ks, {.count = out.length(), .start = start}),
            "many k", out.length());
  }

  /// Digits of k are small, which the reference can afford at any p.
  void pairs() {
    std::vector<uint64_t> n(1000);
    std::vector<uint64_t> k(n.size());
    for (uint64_t i = 0; i < n.size(); ++i) {
      n[i] = i % 2 == 0 ? i * i : i * 0x9E37'79B9'7F4A'7C15;
      k[i] = i % 50 + i % 3 * field_.prime();
    }
    require(engine_.binomial(field_, n, k) == reference_.binomial(field_, n, k), "pairs", n.size());
  }

  void transform(const Batch& in, const TransformOptions& options) {
    const Batch expected = reference_.decompose(field_, in, options);
    require(engine_.decompose(field_, in, options) == expected, "decompose", in.length());
    require(engine_.compose(field_, expected, options) == in, "compose", in.length());
  }

  void measure(const Batch& in) {
    require(engine_.linear_complexity(field_, in) == reference_.linear_complexity(field_, in),
            "linear complexity", in.length());
    if (in.length() > 10'000) return;
    require(engine_.weight(field_, in) == reference_.weight(field_, in), "weight", in.length());
    require(engine_.histogram(field_, in) == reference_.histogram(field_, in), "histogram",
            in.length());
  }

  /// The reference's transform is quadratic in p, so this row is made from known coefficients.
  void one_large_digit() {
    const uint32_t p = field_.prime();
    if (Backends::of(engine_).options().backend == Backend::reference) return;
    const Combination sum({{1, 1}, {p / 2, p - 1}, {p - 3, p / 2}});
    Batch coefficients(type_, 1, p);
    for (const auto& [k, coefficient] : sum.summands())
      coefficients.view().set(0, k.to_uint64().value_or(0), coefficient);
    const Batch terms = reference_.generate(field_, sum);

    require(engine_.decompose(field_, terms) == coefficients, "decompose", p);
    require(engine_.compose(field_, coefficients) == terms, "compose", p);
    require(engine_.linear_complexity(field_, terms)[0] == p - 2, "linear complexity", p);
    require(engine_.weight(field_, terms)[0] == sum.summands().size(), "weight", p);
  }

  void require(bool agrees, std::string_view job, size_t length) {
    ++checks_;
    if (agrees) return;
    throw jobs::Mismatch(
        fmt::format("selftest: {} on {} differs from the reference for p = {} and {} terms", job,
                    Backends::of(engine_).last_name(), field_.prime(), length));
  }

  const Engine& engine_;
  Engine reference_{{.backend = Backend::reference}};
  Field field_;
  TermType type_;
  size_t checks_ = 0;
};

}  // namespace

size_t compare_with_reference(const Engine& engine) {
  size_t checks = Comparison(engine, 2, TermType::bit).run();
  for (const uint32_t prime : reference::test_primes)
    checks += Comparison(engine, prime, Field(prime).term_type()).run();
  return checks;
}

void selftest(const EngineOptions& options,
              const std::function<void(const SelfTestResult&)>& passed) {
  for (const EngineOptions& tried : backends_to_try(options)) {
    const auto test = [&](const std::string& detail) {
      const Engine engine(tried);
      const size_t checks = compare_with_reference(engine);
      passed({std::string(Backends::of(engine).last_name()) + detail, checks});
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
}

std::string describe(const SelfTestResult& result) {
  return fmt::format("{}: ok, {} checks agree with the reference", result.backend, result.checks);
}

}  // namespace binomseq::diagnostics
