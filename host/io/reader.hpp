// Any number of inputs, in any formats, as one stream of chunks.
#pragma once

#include <vector>

#include "host/io/input.hpp"

namespace binomseq::io {

/// Throws InputError for options that do not go together.
void check_options(const ReadOptions& options);

/// Throws InputError at once for a file that is missing. The reader throws it for bad input, and
/// if there is no term at all.
Reader read(std::vector<Input> inputs, ReadOptions options);

}  // namespace binomseq::io
