// One measurement: a job against its back end's own memset or memcpy, in turns.
#pragma once

#include <functional>
#include <variant>
#include <vector>

#include "host/core/workload.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::diagnostics {

using Method = std::variant<GenerateMethod, TransformMethod>;

struct BenchCase {
  Workload::Kind kind;
  uint32_t prime;
  bool packed;
  uint64_t length;  ///< of a row; unused to generate
  Method method;
  bool far = false;   ///< to generate: k and the start have 100 decimal digits
  uint64_t rows = 0;  ///< 0 for as many as fill the buffers, or as are done in the time

  /// What it is timed against.
  std::string_view limit() const { return Workload::generates(kind) ? "memset" : "memcpy"; }
};

/// What only a job on resident data has.
struct DeviceTiming {
  double host_seconds;   ///< that the call takes to enqueue the job: the median
  double share_of_copy;  ///< its traffic a second, over that of the device's own copy
  std::optional<double> peak_bytes_per_second;
};

struct Timing {
  uint64_t rows;
  uint64_t length;
  double bytes;    ///< of the output, or of the input where there is none
  double traffic;  ///< the bytes read and the bytes written
  size_t runs;
  double seconds;  ///< the median
  double spread;   ///< slowest minus fastest, over the median
  double noise;    ///< the standard deviation, over the mean
  double limit_bytes_per_second;
  double share;            ///< of that limit: the median over the runs
  uint64_t checked_terms;  ///< of the result, against the reference
  std::optional<DeviceTiming> device;

  double terms_per_second() const {
    return static_cast<double>(rows) * static_cast<double>(length) / seconds;
  }

  std::optional<double> share_of_peak() const {
    if (!device || !device->peak_bytes_per_second) return std::nullopt;
    return traffic / seconds / *device->peak_bytes_per_second;
  }
};

class Timer {
 public:
  using StopwatchOf = std::function<std::unique_ptr<Stopwatch>(const Workload&)>;

  /// Unless told how often, a job runs `least_runs` times. On resident data it then goes on until
  /// its noise is at most `noise_bound`, for `settling_seconds` at most.
  static constexpr size_t least_runs = 5;
  static constexpr double noise_bound = 0.005;
  static constexpr double settling_seconds = 0.5;

  Timer(uint64_t bytes, std::optional<size_t> repeats) : bytes_(bytes), repeats_(repeats) {}

  /// With `resident`, the data stays on the GPU. Throws Mismatch if the result is wrong.
  Timing run(const BenchCase& what, const Engine& engine, bool resident);
  Timing run(const BenchCase& what, const StopwatchOf& stopwatch_of, bool resident);

 private:
  Workload prepare(const BenchCase& what, uint64_t bytes);
  Workload fit(const BenchCase& what, const StopwatchOf& stopwatch_of);

  uint64_t bytes_;
  std::optional<size_t> repeats_;
  cpu::Scratch in_;
  cpu::Scratch out_;
  std::vector<uint64_t> numbers_;
  std::vector<CensusLine> table_;
};

}  // namespace binomseq::diagnostics
