#pragma once

#include <memory>

#include "host/core/backend.hpp"

namespace binomseq::reference {

/// The definitions as a back end: one thread, and one way whatever the method.
std::unique_ptr<AbstractBackend> make_backend();

}  // namespace binomseq::reference
