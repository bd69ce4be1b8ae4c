#include "kernels/cpu/simd/targets.hpp"

#include <hwy/targets.h>

namespace binomseq::cpu {
namespace {

std::string name_of(int64_t target) {
  return target == HWY_AVX3 ? "AVX-512" : hwy::TargetName(target);
}

/// Highway runs a lone target without asking the processor. Asked, it would warn of one without
/// AES.
std::vector<int64_t> usable_targets() {
  constexpr bool is_alone = HWY_TARGETS == HWY_STATIC_TARGET;
  return is_alone ? std::vector<int64_t>{HWY_STATIC_TARGET} : hwy::SupportedAndGeneratedTargets();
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
