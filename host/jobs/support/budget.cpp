#include "host/jobs/support/budget.hpp"

#include <algorithm>
#include <bit>

#include "host/engine/access.hpp"
#include "host/io/files/resources.hpp"

namespace binomseq::jobs {
namespace {

constexpr uint64_t least_limit = 8 << 10;
constexpr uint64_t least_chunk_bytes = 256;

/// However much memory there is, more for one chunk would only leave the cache.
constexpr uint64_t most_work_bytes = 32 << 20;

/// With chunks of 4 MiB at most, this bounds a stream's memory.
constexpr size_t most_in_flight = 16;

uint64_t limit_of(const EngineOptions& options) {
  if (options.memory != 0) return std::max(options.memory, least_limit);
  static const uint64_t usual = io::default_memory();
  return std::max(usual, least_limit);
}

/// Several buffers' worth, so that streams overlap, and more for several GPUs.
size_t gpu_chunk_bytes(const EngineOptions& options, const Field& field) {
  if (!wants_gpu_chunks(options.backend, field.prime())) return 0;
  return options.device == all_devices ? 64 << 20 : 16 << 20;
}

/// How many things of this size fit, and at least one.
uint64_t fitting(uint64_t share, double bytes) {
  if (bytes == 0) return UINT64_MAX;
  return std::max<uint64_t>(
      static_cast<uint64_t>(static_cast<double>(std::min(share, most_work_bytes)) / bytes), 1);
}

}  // namespace

Budget::Budget(const Engine& engine, const Field& field)
    : limit_(limit_of(options_of(engine))),
      gpu_chunk_bytes_(gpu_chunk_bytes(options_of(engine), field)) {
  // Beside a chunk for each thread, one is fetched and one delivered.
  const size_t threads = threads_of(engine).count();
  in_flight_ = threads == 1 ? 1 : std::min(threads + 2, gpu_chunk_bytes_ != 0 ? 3 : most_in_flight);
}

size_t Budget::chunk_bytes(size_t usual) const {
  return std::bit_floor(
      std::clamp<uint64_t>(share() / 2, least_chunk_bytes, std::max(gpu_chunk_bytes_, usual)));
}

void Budget::fit(const Work& work, io::Assembly& assembly) const {
  constexpr size_t usual = 1 << 20;  // read, transformed and written while in cache
  assembly.chunk_bytes = chunk_bytes(usual);
  assembly.most_terms = std::max(fitting(share(), work.per_term), least_chunk_bytes);
  assembly.most_rows = fitting(std::min<uint64_t>(share(), 2 * usual), work.per_row);
  assembly.longest_row_bytes = limit_ / 2;
}

uint64_t Budget::chunk_rows(const Work& work, uint64_t length) const {
  return fitting(share(), work.per_row + work.per_term * static_cast<double>(length));
}

bool Budget::runs_alone(const Work& work, ConstView rows) const {
  const double bytes =
      static_cast<double>(rows.row_bytes()) + work.per_term * static_cast<double>(rows.length());
  return bytes > static_cast<double>(share());
}

void Budget::require(double bytes, const std::string& what) const {
  io::require_memory(limit_, bytes, what);
}

}  // namespace binomseq::jobs
