// One job that a benchmark repeats.
#pragma once

#include <span>

#include <binomseq/engine.hpp>

namespace binomseq {

struct Workload {
  enum class Kind : std::uint8_t { generate, decompose, compose, complexity };

  Kind kind;
  Field field;
  Combination sequence;  ///< to generate, into one row
  GenerateOptions generate;
  TransformOptions transform;
  ConstView in;
  View out;
  std::span<std::uint64_t> complexities;
};

/// Times are in seconds.
class Stopwatch {
 public:
  virtual ~Stopwatch() = default;

  virtual double time_job() = 0;

  /// Of memset, to generate, or else of memcpy, on as many bytes.
  virtual double time_limit() = 0;

  /// Brings the last job's results into the workload's views.
  virtual void fetch_results() {}
};

}  // namespace binomseq
