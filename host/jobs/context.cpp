#include "host/jobs/context.hpp"

#include <fmt/core.h>

#include <bit>

#include "host/engine/backends.hpp"
#include "host/io/files/resources.hpp"
#include "kernels/cpu/simd/targets.hpp"

namespace binomseq::cli {
namespace {

constexpr uint64_t least_memory = 8 << 10;

}  // namespace

Job::Job(const Arguments& given, const EngineOptions& options, bool silent)
    : arguments(given),
      field(field_of(given)),
      engine(options),
      progress(given.has("--progress") && !silent, given.has("--quiet") || silent),
      memory_(std::max(options.memory != 0 ? options.memory : io::default_memory(), least_memory)) {
  // Several buffers' worth, so that streams overlap, and more for several GPUs.
  if (may_use_gpu(options.backend, field.prime()))
    gpu_chunk_bytes_ = options.device == all_devices ? 64 << 20 : 16 << 20;
  if (given.has("--verify")) verifier.emplace(field);
}

const Threads& Job::threads() const { return Backends::of(engine).threads(); }

size_t Job::chunk_bytes(size_t usual) const {
  return std::bit_floor(std::min<uint64_t>(std::max(gpu_chunk_bytes_, usual), memory_ / 32));
}

size_t Job::chunks_in_flight() const {
  constexpr size_t most = 16;  // of 4 MiB at most, which bounds a stream's memory
  return gpu_chunk_bytes_ != 0 ? 3 : std::min<size_t>(threads().count() + 2, most);
}

void Job::note(const std::string& text) {
  if (!arguments.has("--quiet")) progress.print("binomseq: " + text);
}

void Job::finish(io::OutputFile& file) {
  if (file.is_terminal()) progress.stop();
  file.commit();
  report();
}

void Job::report() {
  progress.stop();
  if (verifier) note(verifier->summary());
  if (!arguments.has("--time")) return;
  const double seconds = std::chrono::duration<double>(Progress::Clock::now() - start_).count();
  std::string backend(Backends::of(engine).last_name());
  if (backend == "cpu")
    backend +=
        fmt::format(" ({}, {} of its threads)", cpu::current_vector_target(), threads().count());
  progress.print(fmt::format(
      "binomseq: {} terms in {:.3f} s, {}terms/s with input and output, back end {}", terms.load(),
      seconds, with_prefix(static_cast<double>(terms) / seconds), backend));
}

}  // namespace binomseq::cli
