#include "host/jobs/context.hpp"

#include <bit>

#include "host/engine/backends.hpp"
#include "host/io/files/resources.hpp"

namespace binomseq::jobs {

Context::Context(const Field& over, const Engine& on, Listener& front_end, bool verify)
    : field(over), engine(on), listener(front_end) {
  if (verify) verifier.emplace(field);
}

Context::Context(algebra::BinomialsMod binomials, const Engine& on, Listener& front_end,
                 bool verify)
    : Context(binomials.least_field(), on, front_end, verify) {
  modulus.emplace(std::move(binomials));
  if (verifier) verifier->use_modulus(modulus->modulus());
}

const Threads& Context::threads() const { return Backends::of(engine).threads(); }

uint64_t Context::memory() const {
  constexpr uint64_t least = 8 << 10;
  const uint64_t named = Backends::of(engine).options().memory;
  if (named != 0) return std::max(named, least);
  static const uint64_t usual = io::default_memory();
  return std::max(usual, least);
}

/// Several buffers' worth, so that streams overlap, and more for several GPUs.
size_t Context::gpu_chunk_bytes() const {
  const EngineOptions& options = Backends::of(engine).options();
  if (!wants_gpu_chunks(options.backend, field.prime())) return 0;
  return options.device == all_devices ? 64 << 20 : 16 << 20;
}

size_t Context::chunk_bytes(size_t usual) const {
  return std::bit_floor(std::min<uint64_t>(std::max(gpu_chunk_bytes(), usual), memory() / 32));
}

size_t Context::chunks_in_flight() const {
  constexpr size_t most = 16;  // of 4 MiB at most, which bounds a stream's memory
  return gpu_chunk_bytes() != 0 ? 3 : std::min<size_t>(threads().count() + 2, most);
}

void Context::commit(io::OutputFile& file) const {
  if (file.is_terminal()) listener.before_terminal_output();
  file.commit();
}

}  // namespace binomseq::jobs
