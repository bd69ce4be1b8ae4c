#include "host/cuda/known_answers.hpp"

#include <fmt/format.h>

#include <cstring>
#include <map>
#include <mutex>
#include <numeric>
#include <random>

#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "host/cuda/backend.hpp"
#include "host/cuda/enqueue.hpp"
#include "host/cuda/entry.hpp"

namespace binomseq::gpu {
namespace {

struct Sample {
  TermType type() const { return packed ? TermType::bit : Field(prime).term_type(); }

  uint32_t prime;
  uint32_t rows;
  uint32_t length;
  bool packed = false;
  bool dense = false;
};

constexpr Sample generated_samples[] = {{2, 2, 40'000, true}, {3, 2, 5000}, {257, 2, 3000}};
constexpr Sample many_k_samples[] = {{2, 40, 256, true}, {3, 40, 81}, {65537, 20, 50}};
constexpr Sample pair_samples[] = {{2, 1, 50}, {3, 1, 50}, {1031, 1, 50}};
constexpr Sample transform_samples[] = {{2, 3, 4096, true},
                                        {3, 3, 243},
                                        {3, 1, 2187},
                                        {257, 2, 257},
                                        {65537, 2, 100},
                                        {521, 1, 521},
                                        {5227, 1, 5227},
                                        {65537, 1, 650, false, true},
                                        {257, 1, 1285, false, true}};
constexpr Sample measure_samples[] = {
    {2, 3, 1024, true}, {3, 5, 243}, {521, 1, 521}, {1283, 1, 1283}};

bool same_terms(ConstView a, ConstView b) {
  return std::memcmp(a.data(), b.data(), a.rows() * a.row_bytes()) == 0;
}

class Examiner {
 public:
  bool generates(const Sample& sample) {
    const Combination sum({{10, 1}, {sample.prime + 1, sample.prime - 1}});
    const std::vector<Combination> sequences = {Combination(11), sum};
    const auto methods = {GenerateMethod::tiled, GenerateMethod::lucas, GenerateMethod::horner};
    return std::ranges::all_of(methods, [&](GenerateMethod method) {
      // Not the same window each time, or what the last method left on the device would pass.
      const Index start = random_() % 1000;
      return agree(sample, [&](AbstractBackend& backend, View out) {
        backend.generate({Field(sample.prime), sequences, start, method, out});
      });
    });
  }

  bool generates_many(const Sample& sample) {
    std::vector<uint64_t> ks(sample.rows);
    std::iota(ks.begin(), ks.end(), 0);
    return agree(sample, [&](AbstractBackend& backend, View out) {
      backend.generate_many({Field(sample.prime), ks, 8, GenerateMethod::automatic, out});
    });
  }

  bool takes_pairs(const Sample& sample) {
    std::vector<uint64_t> n(sample.length);
    std::vector<uint64_t> k(sample.length);
    for (size_t i = 0; i < n.size(); ++i) std::tie(n[i], k[i]) = std::pair{random_(), i};
    const auto values = [&](AbstractBackend& backend) {
      std::vector<uint32_t> out(n.size());
      backend.binomials({Field(sample.prime), n, k, out});
      return out;
    };
    return values(*gpu_) == values(cpu_);
  }

  bool transforms(const Sample& sample) {
    const Batch in = random_rows(sample);
    return agree(sample, [&](AbstractBackend& backend, View out) {
      backend.transform({{sample.prime, Direction::decompose, sample.type()},
                         sample.dense,
                         {sample.rows, sample.length},
                         in.view().data(),
                         out.data()});
    });
  }

  bool measures(const Sample& sample) {
    const Batch in = random_rows(sample);
    const auto results = [&](AbstractBackend& backend) {
      const Field field(sample.prime);
      std::vector<uint64_t> numbers(size_t{3} * sample.rows);
      Histogram histogram;
      const bool good =
          backend.measure(field, Measure::linear_complexity, in, numbers.data()) &&
          backend.measure(field, Measure::weight, in, &numbers[sample.rows]) &&
          backend.measure(field, Measure::degree, in, &numbers[size_t{2} * sample.rows]) &&
          backend.count(field, in, histogram);
      return std::tuple(good, numbers, histogram);
    };
    return results(*gpu_) == results(cpu_);
  }

 private:
  /// Whether fill(backend, out) gives the same rows on both back ends.
  template <class Fill>
  bool agree(const Sample& sample, Fill fill) {
    Batch expected(sample.type(), sample.rows, sample.length);
    Batch found(sample.type(), sample.rows, sample.length);
    fill(cpu_, expected);
    fill(*gpu_, found);
    return same_terms(expected, found);
  }

  Batch random_rows(const Sample& sample) {
    Batch rows(sample.type(), sample.rows, sample.length);
    for (size_t row = 0; row < sample.rows; ++row) {
      for (size_t i = 0; i < sample.length; ++i) rows.view().set(row, i, random_() % sample.prime);
    }
    return rows;
  }

  std::mt19937_64 random_;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same jobs each time
  Binomials binomials_;
  cpu::CpuBackend cpu_{Threads(1), binomials_, 0};
  std::unique_ptr<AbstractBackend> gpu_ =
      make_unchecked_backend({.threads = 1, .device = current_device()}, binomials_);
};

/// The kernels that only work on device memory needs.
bool rearranges() {
  // Four bytes to widen, two complexities to round up, and places for the results.
  const std::vector<uint64_t> words = {0x0201'0009, 4, 10, 0, 0, 0};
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
  return download(at + 3, 3, stream.get()) == std::vector<uint64_t>{0x0002'0001'0000'0009, 27, 9};
}

}  // namespace

std::string first_wrong_answer() {
  struct Kind {
    const char* name;
    bool (Examiner::*passes)(const Sample&);
    std::span<const Sample> samples;
  };
  Examiner examiner;
  for (const auto& [name, passes, samples] :
       {Kind{"generation", &Examiner::generates, generated_samples},
        Kind{"many k", &Examiner::generates_many, many_k_samples},
        Kind{"pairs", &Examiner::takes_pairs, pair_samples},
        Kind{"decomposition", &Examiner::transforms, transform_samples},
        Kind{"analysis", &Examiner::measures, measure_samples}}) {
    for (const Sample& sample : samples) {
      if (!(examiner.*passes)(sample))
        return fmt::format("{} for p = {} and {} terms", name, sample.prime, sample.length);
    }
  }
  return rearranges() ? "" : "a conversion";
}

void require_known_answers(int device) {
  static std::mutex mutex;
  static std::map<int, std::string> verdicts;
  const std::lock_guard lock(mutex);
  if (!verdicts.contains(device)) {
    const DeviceScope scope(device);
    verdicts.emplace(device, first_wrong_answer());
  }
  if (const std::string& job = verdicts[device]; !job.empty())
    throw WrongAnswer(fmt::format("device {} gives a wrong answer to a test of {}", device, job));
}

}  // namespace binomseq::gpu
