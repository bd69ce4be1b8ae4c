#include "host/diagnostics/timing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <random>
#include <tuple>

#include "host/cuda/entry.hpp"
#include "host/diagnostics/random_terms.hpp"
#include "host/engine/access.hpp"
#include "host/jobs/census.hpp"
#include "host/jobs/support/verifier.hpp"

namespace binomseq::diagnostics {
namespace {

using Kind = Workload::Kind;

/// A job that would take longer on the whole buffer is not bound by memory, and gets less of it.
constexpr double longest_seconds = 0.6;
constexpr double shortened_seconds = 0.05;

/// A shorter trial says too little of a job's rate.
constexpr double telling_seconds = 0.004;

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// The standard deviation of a sample, over its mean.
double noise_of(const std::vector<double>& values) {
  if (values.size() < 2) return 0;
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / (count - 1)) / mean;
}

double median_ratio(std::vector<double> above, const std::vector<double>& below) {
  std::ranges::transform(above, below, above.begin(), std::divides());
  return median(std::move(above));
}

double bytes_in(ConstView view) { return static_cast<double>(view.rows() * view.row_bytes()); }

/// Through the public interface, on host memory. The limits use as many threads as the job.
class HostStopwatch final : public Stopwatch {
 public:
  HostStopwatch(const Engine& engine, const Workload& work) : engine_(engine), work_(work) {}

  Lap time_job() override {
    const auto start = Clock::now();
    run_job();
    const double seconds = seconds_since(start);
    return {seconds, seconds};
  }

  double time_memset() override {
    return time_on_threads(
        [](char* to, const char*, size_t bytes) { std::memset(to, 0xFF, bytes); });
  }

  double time_memcpy() override {
    return time_on_threads(
        [](char* to, const char* from, size_t bytes) { std::memcpy(to, from, bytes); });
  }

 private:
  void run_job() const {
    switch (work_.kind) {
      case Kind::generate:
        return engine_.generate(work_.field, work_.sequence, work_.out, work_.generate);
      case Kind::many_k:
        return engine_.generate(work_.field, work_.numbers, work_.out, work_.generate);
      case Kind::pairs:
        return engine_.binomial(work_.field, work_.pair_n(), work_.pair_k(), work_.pair_values());
      case Kind::decompose:
        return engine_.decompose(work_.field, work_.in, work_.out, work_.transform);
      case Kind::compose:
        return engine_.compose(work_.field, work_.in, work_.out, work_.transform);
      case Kind::complexity:
      case Kind::low_complexity:
        return engine_.linear_complexity(work_.field, work_.in, work_.numbers);
      case Kind::degree:
        return engine_.degree(work_.field, work_.in, work_.degrees());
      case Kind::census:
        *work_.table = engine_.census(work_.field, work_.members(), {});
    }
  }

  template <class Move>
  double time_on_threads(Move move) const {
    const Threads& threads = threads_of(engine_);
    const size_t bytes = work_.bytes();
    const auto start = Clock::now();
    threads.for_ranges(bytes, divide_up<size_t>(bytes, threads.count()),
                       [&](size_t first, size_t count) {
                         move(static_cast<char*>(work_.out.data()) + first,
                              static_cast<const char*>(work_.in.data()) + first, count);
                       });
    return seconds_since(start);
  }

  const Engine& engine_;
  const Workload& work_;
};

/// A first run may load kernels, pin memory or make tables, so one that looks slow is run again.
double trial_seconds(Stopwatch& stopwatch) {
  const double first = stopwatch.try_job().seconds;
  return first > telling_seconds ? std::min(first, stopwatch.try_job().seconds) : first;
}

/// The seconds of each turn.
struct Turns {
  void add(Stopwatch& stopwatch, bool generates, bool resident) {
    limits.push_back(generates ? stopwatch.time_memset() : stopwatch.time_memcpy());
    if (resident) copies.push_back(generates ? stopwatch.time_memcpy() : limits.back());
    const Lap lap = stopwatch.time_job();
    jobs.push_back(lap.seconds);
    calls.push_back(lap.host_seconds);
  }

  std::vector<double> limits;
  std::vector<double> copies;
  std::vector<double> jobs;
  std::vector<double> calls;
};

/// A top digit, a lowest digit and zeros between them: few terms are zero, and none is trivial.
void choose_sequence(const BenchCase& what, Workload& work) {
  const uint32_t p = what.prime;
  const auto top = static_cast<int>(what.far ? std::ceil(99 / std::log10(p)) : 0);
  work.sequence = Index(what.far ? fmt::format("{0}^{1} + 1", p, top)
                                 : fmt::format("{}", p == 2 ? 1 : uint64_t{p} + 1));
  work.generate.start = what.far ? Index(fmt::format("{0}^{1} + 12345", p, top)) : Index(0);
  work.generate.method = std::get<GenerateMethod>(what.method);
}

/// Every other pair is random, and so most likely zero. The rest have each digit of k at most that
/// of n, and take all their digits. For a large p they stay within what the reference can check.
void choose_pairs(const Workload& work) {
  constexpr size_t repeated = 100'003;
  const uint64_t p = work.field.prime();
  std::mt19937_64 random(1);
  const auto n = work.pair_n();
  const auto k = work.pair_k();
  for (size_t i = 0; i < std::min(n.size(), repeated); ++i) {
    const int dropped = p >> 21 != 0 ? 44 : 0;
    n[i] = random() >> dropped;
    k[i] = i % 2 == 0 ? random() >> dropped : 0;
    for (uint64_t rest = n[i], place = 1; i % 2 != 0 && rest != 0; rest /= p, place *= p)
      k[i] += random() % (rest % p + 1) * place;
  }
  for (size_t i = repeated; i < n.size(); ++i)
    std::tie(n[i], k[i]) = std::pair(n[i - repeated], k[i - repeated]);
}

/// Random coefficients up to seven tenths of the length, and none after.
void choose_low_complexities(const Workload& work) {
  const size_t kept = work.in.length() * 7 / 10;
  for (size_t row = 0; row < work.in.rows(); ++row)
    zero_terms(row_of(work.in, row) + kept, work.in.length() - kept);
  Engine({.backend = Backend::cpu}).compose(work.field, work.in, work.in);
}

bool has_measure(const Workload& work, size_t row, const Batch& coefficients) {
  uint64_t end = coefficients.length();
  if (work.kind == Kind::degree) {
    reference::Terms terms(end);
    copy_terms(row_of(coefficients.view()), {terms.data(), TermType::u32}, end);
    return reference::degree(work.field.prime(), terms) == work.degrees()[row];
  }
  while (end > 0 && coefficients(0, end - 1) == 0) --end;
  return end == work.numbers[row];
}

/// Long rows have their measure checked by way of their coefficients, sampled in turn.
void verify_measures(const Workload& work, jobs::Verifier& verifier) {
  const auto picked = verifier.pick_rows(work.in.rows(), work.in.length(),
                                         verifier.transform_steps(work.in.length()));
  for (const size_t row : picked.empty() ? std::vector<size_t>{0} : picked) {
    const ConstView in = work.in.slice(row, 1);
    const Batch coefficients =
        Engine({.backend = picked.empty() ? Backend::cpu : Backend::reference})
            .decompose(work.field, in);
    if (picked.empty())
      verifier.confirm(verifier.expect_transformed(Direction::decompose, in), coefficients.view(),
                       row);
    if (!has_measure(work, row, coefficients))
      throw jobs::Mismatch(fmt::format("the {} of row {} is wrong",
                                       work.kind == Kind::degree ? "degree" : "linear complexity",
                                       row));
    if (!picked.empty()) verifier.count(in.length(), in.length());
  }
}

void verify_census(const Workload& work, jobs::Verifier& verifier) {
  const algebra::Census census(Engine({.backend = Backend::cpu}), work.field, work.members(), {});
  uint64_t members = 0;
  for (const CensusLine& line : *work.table) members += line.count;
  if (members != work.out.rows())
    throw jobs::Mismatch(
        fmt::format("the census counts {} members of {}", members, work.out.rows()));
  jobs::verify_census(verifier, census, *work.table, members * work.out.length());
}

/// Returns how many terms it has checked.
uint64_t verify(const Workload& work) {
  jobs::Verifier verifier(work.field, 0, 1 << 22);
  const ConstView out = work.out;
  if (Workload::measures(work.kind)) {
    verify_measures(work, verifier);
  } else if (work.kind == Kind::census) {
    verify_census(work, verifier);
  } else if (work.kind == Kind::pairs) {
    verifier.confirm_pairs(work.pair_n(), work.pair_k(), work.pair_values(), 0);
  } else if (work.kind == Kind::generate) {
    verifier.confirm(
        verifier.expect_generated({&work.sequence, 1}, work.generate.start, out.length()), out, 0);
  } else if (work.kind == Kind::many_k) {
    const size_t first = out.rows() - std::min<size_t>(out.rows(), 1 << 12);
    const std::vector<Combination> last(work.numbers.begin() + static_cast<ptrdiff_t>(first),
                                        work.numbers.end());
    verifier.confirm(verifier.expect_generated(last, 0, out.length()),
                     out.slice(first, last.size()), first);
  } else {
    const Direction direction =
        work.kind == Kind::compose ? Direction::compose : Direction::decompose;
    verifier.confirm(verifier.expect_transformed(direction, ConstView(work.in)), out, 0);
  }
  return verifier.checked();
}

}  // namespace

Workload Timer::prepare(const BenchCase& what, uint64_t bytes) {
  const Field field(what.prime);
  const bool pairs = what.kind == Kind::pairs;
  const TermType type = pairs ? TermType::u32 : what.packed ? TermType::bit : field.term_type();
  const bool one_row = what.kind == Kind::generate;
  const uint64_t length = one_row ? std::max<uint64_t>(terms_in(type, bytes), 1)
                          : pairs ? 4
                                  : what.length;
  const uint64_t rows = what.rows != 0 && !one_row
                            ? what.rows
                            : std::max<uint64_t>(bytes / bytes_of(type, length), 1);
  const uint64_t size = std::max(rows * bytes_of(type, length), bytes_);
  Workload work{what.kind, field, View(in_.reserve<uint8_t>(size), type, rows, length),
                View(out_.reserve<uint8_t>(size), type, rows, length)};
  numbers_.resize(what.kind == Kind::many_k || Workload::measures(what.kind) ? rows : 0);
  work.numbers = numbers_;

  if (one_row) {
    choose_sequence(what, work);
  } else if (what.kind == Kind::census) {
    work.table = &table_;
  } else if (pairs) {
    choose_pairs(work);
  } else if (what.kind == Kind::many_k) {
    for (size_t row = 0; row < rows; ++row) numbers_[row] = row % length;
  } else {
    fill_randomly(field, work.in, 1);
    work.transform = {!is_power(length, what.prime), std::get<TransformMethod>(what.method)};
    if (what.kind == Kind::low_complexity) choose_low_complexities(work);
  }
  return work;
}

/// Trials on ever more bytes find how many there is time for, and are the warm-up.
Workload Timer::fit(const BenchCase& what, const StopwatchOf& stopwatch_of) {
  Workload work = prepare(what, std::min<uint64_t>(bytes_, 4 << 10));
  stopwatch_of(work)->try_job();
  const bool is_free = what.rows == 0 || what.kind == Kind::generate;
  while (is_free && bytes_in(work.out) < static_cast<double>(bytes_)) {
    const double seconds = trial_seconds(*stopwatch_of(work));
    const double per_byte = seconds / bytes_in(work.out);
    const bool settled = seconds > telling_seconds;
    double wanted = settled ? static_cast<double>(bytes_) : 16 * bytes_in(work.out);
    if (settled && per_byte * wanted > longest_seconds) wanted = shortened_seconds / per_byte;
    work = prepare(what, std::min(static_cast<uint64_t>(wanted), bytes_));
    if (settled || wanted >= static_cast<double>(bytes_)) break;
  }
  return work;
}

Timing Timer::run(const BenchCase& what, const Engine& engine, bool resident) {
  const int device = std::max(options_of(engine).device, 0);
  const auto stopwatch_of = [&](const Workload& work) -> std::unique_ptr<Stopwatch> {
    if (resident) return gpu::make_stopwatch(device, work);
    return std::make_unique<HostStopwatch>(engine, work);
  };
  return run(what, stopwatch_of, resident);
}

Timing Timer::run(const BenchCase& what, const StopwatchOf& stopwatch_of, bool resident) {
  const Workload work = fit(what, stopwatch_of);
  const auto stopwatch = stopwatch_of(work);
  const bool generates = Workload::generates(what.kind);
  generates ? stopwatch->time_memset() : stopwatch->time_memcpy();
  Turns turns;
  while (turns.jobs.size() < repeats_.value_or(least_runs))
    turns.add(*stopwatch, generates, resident);
  for (const auto start = Clock::now(); resident && !repeats_ &&
                                        noise_of(turns.jobs) > noise_bound &&
                                        seconds_since(start) < settling_seconds;)
    turns.add(*stopwatch, generates, resident);
  stopwatch->fetch_results();

  const auto [fastest, slowest] = std::ranges::minmax(turns.jobs);
  const double bytes = bytes_in(work.out);
  const auto traffic = static_cast<double>(work.traffic());
  std::optional<DeviceTiming> device;
  if (resident) {
    device = {median(turns.calls), traffic / (2 * bytes) * median_ratio(turns.copies, turns.jobs),
              stopwatch->peak_bandwidth()};
  }
  return {.rows = work.out.rows(),
          .length = what.kind == Kind::pairs ? 1 : work.out.length(),
          .bytes = bytes,
          .traffic = traffic,
          .runs = turns.jobs.size(),
          .seconds = median(turns.jobs),
          .spread = (slowest - fastest) / median(turns.jobs),
          .noise = noise_of(turns.jobs),
          .limit_bytes_per_second = bytes / median(turns.limits),
          .share = median_ratio(turns.limits, turns.jobs),
          .checked_terms = verify(work),
          .device = device};
}

}  // namespace binomseq::diagnostics
