// Which jobs the benchmark times, on which back ends, and its report.
#pragma once

#include "host/core/messages/names.hpp"
#include "host/diagnostics/devices.hpp"
#include "host/diagnostics/timing.hpp"

namespace binomseq::diagnostics {

inline constexpr auto job_names = std::to_array<Named<Workload::Kind>>({
    {"generate", Workload::Kind::generate},
    {"many-k", Workload::Kind::many_k},
    {"pairs", Workload::Kind::pairs},
    {"decompose", Workload::Kind::decompose},
    {"compose", Workload::Kind::compose},
    {"complexity", Workload::Kind::complexity},
    {"low-complexity", Workload::Kind::low_complexity},
    {"degree", Workload::Kind::degree},
    {"census", Workload::Kind::census},
});

inline constexpr auto method_names = std::to_array<Named<Method>>({
    {"lucas", GenerateMethod::lucas},
    {"tiled", GenerateMethod::tiled},
    {"horner", GenerateMethod::horner},
    {"dense", TransformMethod::dense},
    {"staged", TransformMethod::staged},
});

/// What is left out narrows nothing.
struct BenchOptions {
  static constexpr uint64_t longest_row = uint64_t{1} << 40;
  static constexpr uint64_t most_rows = 1 << 22;

  EngineOptions engine;
  std::optional<Field> field = {};
  uint64_t length = 0;
  std::optional<Workload::Kind> job = {};
  std::optional<Method> method = {};
  uint64_t rows = 0;                   ///< 0 for as many as fill the buffers
  bool all = false;                    ///< more sizes
  std::optional<uint64_t> bytes = {};  ///< of the input and of the output
  std::optional<size_t> repeats = {};
  std::optional<std::string> vector_target = {};
};

struct BenchResult {
  BenchCase what;
  std::string backend;
  Timing timing;
};

/// A case that gave no time, or a known answer that a GPU got wrong.
struct BenchFailure {
  std::string text;
  bool is_mismatch;  ///< or else the device failed
};

struct BenchReport {
  Devices devices;
  bool has_gpu_rows;
  std::vector<BenchResult> results = {};
  std::vector<BenchFailure> failures = {};
};

/// Hears of each part of a report as it is made.
class BenchListener {
 public:
  virtual ~BenchListener() = default;

  virtual void begin(const BenchReport& /*empty*/) {}
  virtual void add(const BenchResult& /*result*/) {}
  virtual void add(const BenchFailure& /*failure*/) {}
};

/// A case that fails is noted in the report, and the others still run.
BenchReport benchmark(const BenchOptions& options, BenchListener&& listener = {});

/// Throws jobs::Mismatch if a result was wrong, and DeviceError for any other failure.
void require_success(const BenchReport& report);

std::string to_json(const BenchReport& report);

}  // namespace binomseq::diagnostics
