// Rows of C(n,k) for consecutive k of any size.
#pragma once

#include <binomseq/engine.hpp>

namespace binomseq::algebra {

/// Row i of `out` is that of k = first + i.
void generate_range(const Engine& engine, const Field& field, const Index& first, View out,
                    const GenerateOptions& options);

}  // namespace binomseq::algebra
