#include <fmt/core.h>

#include <array>

#include "host/diagnostics/devices.hpp"
#include "host/engine/backends.hpp"
#include "host/reference/test_primes.hpp"
#include "kernels/cpu/simd/targets.hpp"

namespace binomseq::cli {
namespace {

/// Compares one engine with the reference for one field and type.
class Comparison {
 public:
  Comparison(const Engine& engine, uint32_t prime, TermType type)
      : engine_(engine), field_(prime), type_(type) {}

  size_t run() {
    for (const Index& start : {Index(0), Index(fmt::format("{}^50-700", field_.prime()))})
      generate(start);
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

  void require(bool agrees, std::string_view job, size_t length) {
    ++checks_;
    if (agrees) return;
    throw Mismatch(
        fmt::format("selftest: {} on {} differs from the reference for p = {} and {} terms", job,
                    Backends::of(engine_).last_name(), field_.prime(), length));
  }

  const Engine& engine_;
  Engine reference_{{.backend = Backend::reference}};
  Field field_;
  TermType type_;
  size_t checks_ = 0;
};

void test_backend(const EngineOptions& options, const std::string& detail, io::OutputFile& out) {
  const Engine engine(options);
  size_t checks = Comparison(engine, 2, TermType::bit).run();
  for (const uint32_t prime : reference::test_primes)
    checks += Comparison(engine, prime, Field(prime).term_type()).run();
  out.write(fmt::format("{}{}: ok, {} checks agree with the reference\n",
                        Backends::of(engine).last_name(), detail, checks));
  out.flush();
}

void run_selftest(const Arguments& arguments) {
  io::OutputFile out(output_path_of(arguments));
  for (const EngineOptions& options : backends_to_try(arguments)) {
    if (options.backend != Backend::cpu) {
      test_backend(options,
                   options.backend == Backend::cuda && options.device >= 0
                       ? fmt::format(" {}", options.device)
                       : "",
                   out);
      continue;
    }
    for (const std::string& target : cpu::vector_targets()) {
      const cpu::TargetScope scope(target);
      test_backend(options, " " + target, out);
    }
  }
  out.commit();
}

}  // namespace

Command selftest_command() {
  return {"selftest",
          "Check every back end that is present against the reference",
          output_option() + engine_options(),
          false,
          {"binomseq selftest", "binomseq selftest --backend cuda --device 1"},
          run_selftest};
}

}  // namespace binomseq::cli
