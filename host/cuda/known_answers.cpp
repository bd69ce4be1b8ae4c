// Before a device is trusted, each kernel runs one small job, and the CPU checks the result. A new
// kernel needs a row in `samples`.
#include "host/cuda/known_answers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <mutex>
#include <numeric>
#include <random>

#include "host/core/checks.hpp"
#include "host/cpu/backend.hpp"
#include "host/cuda/entry.hpp"
#include "host/cuda/launches/enqueue.hpp"

namespace binomseq::gpu {
namespace {

struct Sample;
class Examiner;

struct SampleJob {
  const char* name;
  /// Returns the first difference from the CPU, or nothing.
  std::string (Examiner::*run)(const Sample&) const;
};

/// A job, and a shape that sends it to the kernel that is named. Terms are packed for p = 2.
struct Sample {
  TermType type() const { return prime == 2 ? TermType::bit : Field(prime).term_type(); }

  const SampleJob& job;
  const char* kernel;
  uint32_t prime;
  uint32_t rows;
  uint32_t length;
};

/// 64-bit numbers as rows of two words, so that first_difference can compare them.
ConstView as_rows(const std::vector<uint64_t>& numbers) {
  return {numbers.data(), TermType::u32, numbers.size(), 2};
}

class Examiner {
 public:
  template <GenerateMethod method>
  std::string generate(const Sample& sample) const {
    const Combination sum({{10, 1}, {sample.prime + 1, sample.prime - 1}});
    const std::vector<Combination> sequences = {Combination(11), sum};
    // Each method has its own start. Otherwise a kernel that wrote nothing would pass, on the terms
    // that the method before it left in the buffer.
    const Index start = 101 * static_cast<int>(method);
    return compare_rows(sample, [&](AbstractBackend& backend, View out) {
      backend.generate({Field(sample.prime), sequences, start, method, out});
    });
  }

  std::string generate_many(const Sample& sample) const {
    std::vector<uint64_t> ks(sample.rows);
    std::iota(ks.begin(), ks.end(), 0);
    return compare_rows(sample, [&](AbstractBackend& backend, View out) {
      backend.generate_many({Field(sample.prime), ks, 8, GenerateMethod::automatic, out});
    });
  }

  std::string pairs(const Sample& sample) const {
    std::vector<uint64_t> n(sample.length);
    std::vector<uint64_t> k(sample.length);
    std::ranges::generate(n, std::mt19937_64(sample.prime));
    std::iota(k.begin(), k.end(), 0);
    const auto values = [&](AbstractBackend& backend) {
      std::vector<uint32_t> out(n.size());
      backend.binomials({Field(sample.prime), n, k, out});
      return out;
    };
    return first_difference(values(*gpu_), values(*cpu_));
  }

  template <bool dense, auto transform = &AbstractBackend::transform>
  std::string decompose(const Sample& sample) const {
    const Batch in = random_rows(sample);
    return compare_rows(sample, [&](AbstractBackend& backend, View out) {
      (backend.*transform)({{sample.prime, Direction::decompose, sample.type()},
                            dense,
                            {sample.rows, sample.length},
                            in.view().data(),
                            out.data()});
    });
  }

  template <Measure what>
  std::string measure(const Sample& sample) const {
    const Batch in = random_rows(sample);
    const auto results = [&](AbstractBackend& backend) {
      std::vector<uint64_t> numbers(sample.rows);
      backend.measure(Field(sample.prime), what, in, numbers.data());
      return numbers;
    };
    return first_difference(as_rows(results(*gpu_)), as_rows(results(*cpu_)));
  }

  std::string count(const Sample& sample) const {
    const Batch in = random_rows(sample);
    const auto histogram = [&](AbstractBackend& backend) {
      Histogram counts;
      backend.count(Field(sample.prime), in, counts);
      return counts;
    };
    const Histogram found = histogram(*gpu_);
    const Histogram expected = histogram(*cpu_);
    return found == expected ? "" : fmt::format("it is {}, not {}", found, expected);
  }

  /// A census of one random row. Any wrong term or stage is likely to change its weight.
  std::string census(const Sample& sample) const {
    const NumberedRows members(sample.prime, sample.length, true, 1);
    Batch rows(Field(sample.prime).term_type(), 1, sample.length);
    RandomWords stream(members, 0, 0);
    uint64_t word = 0;
    for (size_t n = 0; n < sample.length; ++n) {
      if (n % members.word_terms == 0) word = stream.next();
      rows.view().set(0, n, take_digit(word, sample.prime));
    }
    uint64_t expected = 0;
    cpu_->measure(Field(sample.prime), Measure::weight, rows, &expected);
    const std::vector<CensusLine> found = gpu_->census({members, Counted::weight, 0, 0, 1});
    const bool is_right = found == std::vector<CensusLine>{{static_cast<int64_t>(expected), 1, 0}};
    return is_right ? "" : fmt::format("it does not find the weight {}", expected);
  }

  /// The kernels that only DeviceEngine and Python launch.
  std::string rearrange(const Sample& /*sample*/) const {
    // Word 0 is widened from bytes into word 3. The complexities 4 and 10 become their periods 9
    // and 27, which are then gathered backwards into words 4 and 5.
    const std::vector<uint64_t> words = {0x0201'0009, 4, 10, 0, 0, 0};
    const std::vector<uint64_t> expected = {0x0002'0001'0000'0009, 27, 9};
    const size_t bytes = words.size() * sizeof(uint64_t);
    const Stream stream = make_stream();
    const DeviceMemory memory = allocate_on_device(bytes);
    const std::shared_ptr<uint32_t> bad = make_flag();
    auto* at = reinterpret_cast<uint64_t*>(memory.get());
    const StreamFence fence(stream.get());
    copy(at, words.data(), bytes, stream.get());
    enqueue_conversion(ConstView(at, TermType::u8, 1, 4), View(at + 3, TermType::u16, 1, 4),
                       stream.get());
    check(round_up_to_periods(3, at + 1, 2, stream.get()), "launch a kernel");
    const OperandJob reversal{at + 2, true, 2, at + 4, bad.get(), {{2, -1}}};
    check(gather_operand(reversal, stream.get()), "launch a kernel");
    return first_difference(as_rows(download(at + 3, 3, stream.get())), as_rows(expected));
  }

 private:
  /// Calls fill(backend, rows) for both back ends.
  template <class Fill>
  std::string compare_rows(const Sample& sample, Fill fill) const {
    Batch expected(sample.type(), sample.rows, sample.length);
    Batch found(sample.type(), sample.rows, sample.length);
    fill(*cpu_, expected);
    fill(*gpu_, found);
    return first_difference(found, expected);
  }

  static Batch random_rows(const Sample& sample) {
    std::mt19937_64 random(sample.length);
    Batch rows(sample.type(), sample.rows, sample.length);
    for (size_t row = 0; row < sample.rows; ++row) {
      for (size_t i = 0; i < sample.length; ++i) rows.view().set(row, i, random() % sample.prime);
    }
    return rows;
  }

  KnownAnswersWaiver waiver_;
  Binomials binomials_;
  std::unique_ptr<AbstractBackend> cpu_ =
      std::make_unique<cpu::CpuBackend>(Threads(1), binomials_, 0);
  std::unique_ptr<AbstractBackend> gpu_ =
      make_backend({.threads = 1, .device = current_device()}, binomials_);
};

namespace job {
constexpr SampleJob tiled{"generation", &Examiner::generate<GenerateMethod::tiled>};
constexpr SampleJob lucas{"generation", &Examiner::generate<GenerateMethod::lucas>};
constexpr SampleJob horner{"generation", &Examiner::generate<GenerateMethod::horner>};
constexpr SampleJob many_k{"many k", &Examiner::generate_many};
constexpr SampleJob pairs{"pairs", &Examiner::pairs};
constexpr SampleJob staged{"decomposition", &Examiner::decompose<false>};
constexpr SampleJob dense{"dense decomposition", &Examiner::decompose<true>};
constexpr SampleJob any_period{"any period",
                               &Examiner::decompose<false, &AbstractBackend::transform_periods>};
constexpr SampleJob complexity{"complexity", &Examiner::measure<Measure::linear_complexity>};
constexpr SampleJob weight{"weight", &Examiner::measure<Measure::weight>};
constexpr SampleJob degree{"degree", &Examiner::measure<Measure::degree>};
constexpr SampleJob histogram{"histogram", &Examiner::count};
constexpr SampleJob census{"census", &Examiner::census};
constexpr SampleJob rearrange{"rearranging", &Examiner::rearrange};
}  // namespace job

constexpr Sample samples[] = {
    {job::tiled, "tiled_kernel", 2, 2, 40'000},
    {job::tiled, "tiled_kernel", 3, 2, 5000},
    {job::tiled, "tiled_kernel", 257, 2, 3000},
    {job::lucas, "lucas_kernel", 2, 2, 40'000},
    {job::lucas, "lucas_kernel", 3, 2, 5000},
    {job::lucas, "lucas_kernel", 257, 2, 3000},
    {job::horner, "horner_kernel", 2, 2, 40'000},
    {job::horner, "horner_kernel", 3, 2, 5000},
    {job::horner, "horner_kernel", 257, 2, 3000},
    {job::many_k, "many_packed_kernel", 2, 40, 256},
    {job::many_k, "many_k_kernel", 3, 40, 81},
    {job::many_k, "many_k_kernel", 65537, 20, 50},
    {job::pairs, "pairs_kernel", 2, 1, 50},
    {job::pairs, "pairs_kernel", 3, 1, 50},
    {job::pairs, "pairs_kernel", 1031, 1, 50},
    {job::staged, "binary_kernel", 2, 3, 4096},
    {job::staged, "factor_kernel", 3, 3, 243},
    {job::staged, "factor_kernel", 3, 1, 2187},
    {job::staged, "factor_kernel", 257, 2, 257},
    {job::staged, "factor_kernel", 65537, 2, 100},
    // The next two rows span several tiles and two passes, so they read memory as large jobs do.
    {job::staged, "binary_kernel", 2, 1, 1 << 19},
    {job::staged, "factor_kernel", 3, 1, 177'147},
    {job::staged, "ntt_short.cu", 521, 1, 521},
    {job::staged, "ntt_long.cu", 5227, 1, 5227},
    {job::dense, "dense_kernel", 65537, 1, 650},
    {job::dense, "dense_kernel", 257, 1, 1285},
    {job::any_period, "fold_kernel", 2, 3, 7 * 64},
    {job::any_period, "permute_kernel", 3, 3, 4 * 27},
    {job::complexity, "binary_kernel", 2, 3, 1024},
    {job::weight, "binary_kernel", 2, 3, 1024},
    {job::degree, "binary_kernel", 2, 3, 1024},
    {job::complexity, "factor_kernel", 3, 5, 243},
    {job::weight, "factor_kernel", 3, 5, 243},
    {job::degree, "factor_kernel", 3, 5, 243},
    {job::complexity, "factor_kernel", 521, 1, 521},
    {job::degree, "factor_kernel", 521, 1, 521},
    {job::complexity, "scan_kernel", 1283, 1, 1283},
    {job::weight, "scan_kernel", 1283, 1, 1283},
    {job::degree, "scan_kernel", 1283, 1, 1283},
    {job::histogram, "histogram_kernel", 3, 40, 9},
    {job::census, "bit_census_kernel", 2, 1, 256},
    {job::census, "bit_block_census_kernel", 2, 1, 1 << 14},
    {job::census, "difference_census_kernel", 3, 1, 243},
    {job::census, "convolution_census_kernel", 37, 1, 37 * 37},
    {job::census, "convolution_census_kernel", 257, 1, 257},
    {job::census, "member_kernel", 3, 1, 59'049},
    {job::rearrange, "convert.cu, period_kernel and operands.cu", 3, 1, 4},
};

}  // namespace

Verdict try_known_answers() {
  const Examiner examiner;
  Verdict verdict;
  for (const Sample& sample : samples) {
    std::string difference;
    try {
      difference = (examiner.*sample.job.run)(sample);
    } catch (const DeviceError& error) {
      difference = error.what();
      verdict.finished = false;  // after a kernel's fault, every later call fails too
    }
    if (difference.empty()) continue;
    verdict.wrong.push_back(fmt::format("{} by {}, p = {}, {} x {} terms: {}", sample.job.name,
                                        sample.kernel, sample.prime, sample.rows, sample.length,
                                        difference));
    if (!verdict.finished) break;
  }
  return verdict;
}

std::vector<std::string> wrong_answers(int device) {
  static std::mutex mutex;
  static std::map<int, Verdict> verdicts;
  const std::lock_guard lock(mutex);
  // A failed call may have been for lack of memory, so an unfinished verdict is not final.
  if (!verdicts.contains(device) || !verdicts[device].finished) {
    const DeviceScope scope(device);
    verdicts[device] = try_known_answers();
  }
  return verdicts[device].wrong;
}

void require_known_answers(int device) {
  if (KnownAnswersWaiver::is_in_force()) return;
  const std::vector<std::string> wrong = wrong_answers(device);
  if (wrong.empty()) return;
  throw WrongAnswer(fmt::format("device {} gives a wrong answer to a test of {}", device,
                                fmt::join(wrong, "; and of ")));
}

}  // namespace binomseq::gpu
