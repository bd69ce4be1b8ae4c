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

struct Timing {
  uint64_t rows;
  uint64_t length;
  double bytes;    ///< of the output, or of the input where there is none
  double seconds;  ///< the median
  double spread;   ///< slowest minus fastest, over the median
  double limit_bytes_per_second;
  double share;            ///< of that limit: the median over the repeats
  uint64_t checked_terms;  ///< of the result, against the reference

  double terms_per_second() const {
    return static_cast<double>(rows) * static_cast<double>(length) / seconds;
  }
};

class Timer {
 public:
  Timer(uint64_t bytes, size_t repeats) : bytes_(bytes), repeats_(repeats) {}

  /// With `resident`, the data stays on the GPU. Throws Mismatch if the result is wrong.
  Timing run(const BenchCase& what, const Engine& engine, bool resident);

 private:
  using StopwatchOf = std::function<std::unique_ptr<Stopwatch>(const Workload&)>;

  Workload prepare(const BenchCase& what, uint64_t bytes);
  Workload fit(const BenchCase& what, const StopwatchOf& stopwatch_of);

  uint64_t bytes_;
  size_t repeats_;
  cpu::Scratch in_;
  cpu::Scratch out_;
  std::vector<uint64_t> numbers_;
};

}  // namespace binomseq::diagnostics
