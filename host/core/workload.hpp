// One job that a benchmark repeats.
#pragma once

#include <span>

#include <binomseq/census.hpp>
#include <binomseq/engine.hpp>

namespace binomseq {

struct Workload {
  /// `low_complexity` is `complexity` on rows that are not random. `census` counts as many random
  /// rows as `out` has by their complexity, and touches neither view.
  enum class Kind : std::uint8_t {
    generate,
    many_k,
    pairs,
    decompose,
    compose,
    complexity,
    low_complexity,
    degree,
    census
  };

  static bool generates(Kind kind) {
    return kind == Kind::generate || kind == Kind::many_k || kind == Kind::census;
  }
  static bool measures(Kind kind) {
    return kind == Kind::complexity || kind == Kind::low_complexity || kind == Kind::degree;
  }

  std::size_t bytes() const { return out.rows() * out.row_bytes(); }

  /// What the job must read and write at the least, in bytes.
  std::size_t traffic() const {
    if (kind == Kind::census) return 0;
    if (kind == Kind::pairs) return bytes() + pair_values().size_bytes();
    return generates(kind) || measures(kind) ? bytes() + numbers.size_bytes() : 2 * bytes();
  }

  Kind kind;
  Field field;
  /// Of one shape. For pairs, a row of four u32 stands for each: `in` holds all n and then all k,
  /// and `out` begins with the values.
  View in;
  View out;
  Combination sequence = {};              ///< to generate, into one row
  std::span<std::uint64_t> numbers = {};  ///< per row: its k, or the place for its measure
  GenerateOptions generate = {};
  TransformOptions transform = {};
  std::vector<CensusLine>* table = nullptr;

  RandomRows members() const { return {out.rows(), out.length()}; }
  std::span<std::int64_t> degrees() const {
    return {reinterpret_cast<std::int64_t*>(numbers.data()), numbers.size()};
  }
  std::span<std::uint64_t> pair_n() const {
    return {static_cast<std::uint64_t*>(in.data()), in.rows()};
  }
  std::span<std::uint64_t> pair_k() const { return {pair_n().data() + in.rows(), in.rows()}; }
  std::span<std::uint32_t> pair_values() const {
    return {static_cast<std::uint32_t*>(out.data()), out.rows()};
  }
};

/// One run of a job.
struct Lap {
  double seconds;       ///< for resident data, of the device's work alone
  double host_seconds;  ///< until the call returned
};

class Stopwatch {
 public:
  virtual ~Stopwatch() = default;

  virtual Lap time_job() = 0;

  /// The same for a run that only helps to size the job, and which a profiler should not see.
  virtual Lap try_job() { return time_job(); }

  /// In seconds, on the workload's bytes. Both overwrite the last job's results.
  virtual double time_memset() = 0;
  virtual double time_memcpy() = 0;

  /// In bytes a second, by the memory's clock and bus. Only a GPU tells it.
  virtual std::optional<double> peak_bandwidth() const { return std::nullopt; }

  /// Brings the last job's results into the workload's views.
  virtual void fetch_results() {}
};

}  // namespace binomseq
