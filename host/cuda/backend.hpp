#pragma once

#include "host/core/backend.hpp"
#include "host/core/numbers/binomials.hpp"

namespace binomseq::gpu {

/// As make_backend, before the devices have given the known answers.
std::unique_ptr<AbstractBackend> make_unchecked_backend(const EngineOptions& options,
                                                        Binomials& binomials);

}  // namespace binomseq::gpu
