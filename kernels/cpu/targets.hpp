// The instruction sets that the kernels are built for and that this processor has.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace binomseq::cpu {

/// Their names, the best first. Kernels run the first unless told otherwise.
std::vector<std::string> vector_targets();

std::string current_vector_target();

/// For tests and benchmarks, while no kernel runs. Returns false for a name that is not listed.
bool use_vector_target(std::string_view name);

}  // namespace binomseq::cpu
