// What a command that computes needs around it: the field, the engine, the limits and the reports.
#pragma once

#include "host/cli/options.hpp"
#include "host/cli/progress.hpp"
#include "host/core/threads.hpp"
#include "host/jobs/verifier.hpp"

namespace binomseq::cli {

class Job {
 public:
  explicit Job(const Arguments& given) : Job(given, engine_options_of(given), false) {}
  Job(const Arguments& given, const EngineOptions& options, bool silent);

  const Threads& threads() const;
  uint64_t memory() const { return memory_; }

  /// The size of a chunk: what is usual for the command, within the memory, and more for a GPU.
  size_t chunk_bytes(size_t usual) const;
  size_t chunks_in_flight() const;

  /// A line on standard error, unless --quiet.
  void note(const std::string& text);

  /// Commits the output, and reports for --verify and --time.
  void finish(io::OutputFile& file);
  void report();

  const Arguments& arguments;
  const Field field;
  const Engine engine;
  Progress progress;
  std::optional<Verifier> verifier;  ///< with --verify
  std::atomic<uint64_t> terms = 0;   ///< done so far

 private:
  uint64_t memory_;
  size_t gpu_chunk_bytes_ = 0;  // if a GPU may be used
  Progress::Clock::time_point start_ = Progress::Clock::now();
};

}  // namespace binomseq::cli
