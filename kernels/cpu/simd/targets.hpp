// The instruction sets that the kernels are built for and that this processor has.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace binomseq::cpu {

/// Their names, the best first. Kernels run the first unless told otherwise.
std::vector<std::string> vector_targets();

std::string current_vector_target();

/// While this lives, the whole process runs one of them. It is for tests and benchmarks, and must
/// begin and end while no kernel runs.
class TargetScope {
 public:
  explicit TargetScope(std::string_view name);
  TargetScope(const TargetScope&) = delete;
  TargetScope& operator=(const TargetScope&) = delete;
  ~TargetScope();
};

}  // namespace binomseq::cpu
