// Each check of the product must be able to fail, so each is given a back end that errs.
#include <gmock/gmock.h>

#include "host/diagnostics/selftest.hpp"
#include "host/diagnostics/timing.hpp"
#include "host/engine/backends.hpp"
#include "host/jobs/analysis.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

enum class Fault : uint8_t { none, generate, pairs, transform, complexity, weight };

/// The CPU's back end, with wrong results of one kind for the primes from `least_prime` on.
class FaultyBackend final : public AbstractBackend {
 public:
  FaultyBackend(Fault fault, uint32_t least_prime) : fault_(fault), least_prime_(least_prime) {}

  std::string_view name() const override { return "faulty"; }

  void generate(const Generation& job) override {
    right().generate(job);
    if (errs(Fault::generate, job.field.prime())) spoil(job.out, job.field.prime());
  }

  void binomials(const Pairs& job) override {
    right().binomials(job);
    if (errs(Fault::pairs, job.field.prime())) spoil(job.out, job.field.prime());
  }

  bool transform(const Transform& job) override {
    const bool in_range = right().transform(job);
    if (errs(Fault::transform, job.stages.prime))
      spoil({job.out, job.stages.type, 1, job.shape.terms()}, job.stages.prime);
    return in_range;
  }

  bool transform_periods(const Transform& job) override { return right().transform_periods(job); }

  bool measure(const Field& field, Measure what, ConstView sequences, uint64_t* out) override {
    const bool in_range = right().measure(field, what, sequences, out);
    const Fault kind = what == Measure::weight ? Fault::weight : Fault::complexity;
    for (size_t row = 0; row < sequences.rows(); ++row) {
      if (errs(kind, field.prime()) && out[row] > 1) --out[row];
    }
    return in_range;
  }

 private:
  AbstractBackend& right() { return Backends::of(engine_).usual(); }
  bool errs(Fault kind, uint32_t prime) const { return kind == fault_ && prime >= least_prime_; }

  static void spoil(View rows, uint32_t prime) {
    for (size_t row = 0; row < rows.rows(); ++row) {
      for (size_t n = 0; n < rows.length(); ++n) rows.set(row, n, (rows(row, n) + 1) % prime);
    }
  }

  Engine engine_{{.backend = Backend::cpu}};
  Fault fault_;
  uint32_t least_prime_;
};

Engine faulty_engine(Fault fault, uint32_t least_prime = 2) {
  Engine engine({.backend = Backend::cpu});
  Backends::of(engine).replace_usual(std::make_unique<FaultyBackend>(fault, least_prime));
  return engine;
}

TEST(SelfTest, NamesEachKindOfWrongResultAndGoesOnAfterIt) {
  for (const auto& [fault, job] : {std::pair{Fault::generate, "generate (tiled)"},
                                   {Fault::pairs, "pairs"},
                                   {Fault::transform, "decompose"},
                                   {Fault::complexity, "linear complexity"},
                                   {Fault::complexity, "degree"},
                                   {Fault::weight, "weight"}}) {
    const auto result = diagnostics::compare_with_reference(faulty_engine(fault));
    for (const char* field : {" differs for p = 2 ", " differs for p = 251 "})
      EXPECT_THAT(result.differences,
                  testing::Contains(testing::StartsWith(job + std::string(field))));
    EXPECT_THROW(diagnostics::require_agreement({result}), jobs::Mismatch);
  }
}

TEST(SelfTest, MeasuresAWholePeriodOfWideTerms) {
  EXPECT_THAT(
      diagnostics::compare_with_reference(faulty_engine(Fault::complexity, 65537)).differences,
      testing::Contains(testing::HasSubstr("p = 65537 and 65537 terms")));
}

TEST(Benchmark, GivesNoTimeForAWrongResult) {
  using Kind = Workload::Kind;
  diagnostics::Timer timer(64 << 10, 1);
  for (const auto& [fault, kind] : {std::pair{Fault::generate, Kind::generate},
                                    {Fault::generate, Kind::many_k},
                                    {Fault::pairs, Kind::pairs},
                                    {Fault::complexity, Kind::low_complexity},
                                    {Fault::complexity, Kind::degree},
                                    {Fault::transform, Kind::decompose},
                                    {Fault::transform, Kind::compose},
                                    {Fault::complexity, Kind::complexity}}) {
    diagnostics::BenchCase what{kind, 3, false, 243, TransformMethod::staged};
    if (fault == Fault::generate) what.method = GenerateMethod::tiled;
    EXPECT_GT(timer.run(what, faulty_engine(Fault::none), false).checked_terms, 0);
    EXPECT_THROW(timer.run(what, faulty_engine(fault), false), jobs::Mismatch);
  }
}

TEST(Analysis, VerificationFindsAWrongMeasure) {
  const Field field(3);
  const auto analyze = [&](Fault fault, const jobs::AnalysisOptions& options) {
    jobs::Listener nobody;
    jobs::Context context(field, faulty_engine(fault), nobody, true);
    Batch rows = random_batch(field, TermType::u8, 5, 81);
    io::Chunk chunk;
    chunk.rows = rows;
    const jobs::Analysis analysis(context, options);
    options.histogram ? void(analysis.count(chunk)) : void(analysis.results(chunk));
  };
  for (const auto& [fault, options] : {std::pair{Fault::complexity, jobs::AnalysisOptions{}},
                                       {Fault::complexity, {.histogram = true}},
                                       {Fault::complexity, {.spectrum = true}},
                                       {Fault::weight, {.weight = true}}}) {
    EXPECT_NO_THROW(analyze(Fault::none, options));
    EXPECT_THROW(analyze(fault, options), jobs::Mismatch);
  }
}

}  // namespace
}  // namespace binomseq::test
