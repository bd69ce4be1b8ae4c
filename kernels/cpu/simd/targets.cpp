#include "kernels/cpu/simd/targets.hpp"

#include <hwy/targets.h>

namespace binomseq::cpu {
namespace {

std::string name_of(int64_t target) {
  return target == HWY_AVX3 ? "AVX-512" : hwy::TargetName(target);
}

/// Highway does not count NEON on a processor without AES, but runs it, as it is the only target.
std::vector<int64_t> usable_targets() {
  const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets.empty() ? std::vector<int64_t>{HWY_STATIC_TARGET} : targets;
}

const std::vector<int64_t>& all_targets() {
  static const std::vector<int64_t> targets = usable_targets();
  return targets;
}

}  // namespace

std::vector<std::string> vector_targets() {
  std::vector<std::string> names;
  for (const int64_t target : all_targets()) names.push_back(name_of(target));
  return names;
}

std::string current_vector_target() { return name_of(usable_targets().front()); }

TargetScope::TargetScope(std::string_view name) {
  for (const int64_t target : all_targets()) {
    if (name_of(target) == name) hwy::SetSupportedTargetsForTest(target);
  }
}

TargetScope::~TargetScope() { hwy::SetSupportedTargetsForTest(0); }

}  // namespace binomseq::cpu
