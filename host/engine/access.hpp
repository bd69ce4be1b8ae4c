// What the layers above may know of an engine. Jobs go through its public functions, which check
// them.
#pragma once

#include "host/core/backend.hpp"
#include "host/core/threads/threads.hpp"

namespace binomseq {

const Threads& threads_of(const Engine& engine);
const EngineOptions& options_of(const Engine& engine);

/// Whether the reference is named, so that no fast method may run in its place.
inline bool is_reference(const Engine& engine) {
  return options_of(engine).backend == Backend::reference;
}

/// The name of the back end that ran last.
std::string_view last_backend_of(const Engine& engine);

// For the two jobs that the public interface does not have. Their callers check them.

/// A tile of a pass over a file, in place. Returns false if a term is not below p.
bool transform_tile(const Engine& engine, const Stages& stages, const Shape& shape, void* terms);

/// The GPU for a census of so many terms that has a kernel, or null for the CPU.
AbstractBackend* gpu_for_census(const Engine& engine, double terms);

/// Whether jobs over this field may go to a GPU.
bool may_use_gpu(Backend backend, uint32_t prime);

/// Whether to cut them into a few large chunks for it. `automatic` does not where the CPU
/// convolves: reading and writing then take longer than the stages, and want many small chunks on
/// all cores.
bool wants_gpu_chunks(Backend backend, uint32_t prime);

}  // namespace binomseq
