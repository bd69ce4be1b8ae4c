// The transform of periods of m p^L terms, with m prime to p. Term n goes to line n mod p^L and
// column n mod m of a table, and the usual transform runs down the columns.
#pragma once

#include "host/engine/backends.hpp"

namespace binomseq {

/// As AbstractBackend::transform, for unpacked rows of any length. The permutation runs on the CPU.
bool transform_any_period(Backends& backends, const Transform& job);

}  // namespace binomseq
