// One measurement: a job against its back end's own memset or memcpy, in turns.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "host/core/workload.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cli {

struct BenchCase {
  Workload::Kind kind;
  uint32_t prime;
  bool packed;
  uint64_t length;     ///< of a row; unused to generate
  std::string method;  ///< as --method has it
  bool far = false;    ///< to generate: k and the start have 100 decimal digits
  uint64_t rows = 0;   ///< 0 for as many as fill the buffers, or as are done in the time
};

struct BenchResult {
  uint64_t rows;
  uint64_t length;
  double bytes;    ///< of the output, or of the input where there is none
  double seconds;  ///< the median
  double spread;   ///< slowest minus fastest, over the median
  double limit_bytes_per_second;
  double share;  ///< of that limit: the median over the repeats
};

class Benchmark {
 public:
  Benchmark(uint64_t bytes, size_t repeats) : bytes_(bytes), repeats_(repeats) {}

  /// With `resident`, the data stays on the GPU. Throws Mismatch if the result is wrong.
  BenchResult run(const BenchCase& what, const EngineOptions& options, bool resident);

 private:
  using StopwatchOf = std::function<std::unique_ptr<Stopwatch>(const Workload&)>;

  Workload prepare(const BenchCase& what, uint64_t bytes);
  Workload fit(const BenchCase& what, const StopwatchOf& stopwatch_of);

  uint64_t bytes_;
  size_t repeats_;
  cpu::Scratch in_;
  cpu::Scratch out_;
  std::vector<uint64_t> complexities_;
};

}  // namespace binomseq::cli
