// Loading Highway 1.0.3's shared library calibrates a timer for 4 ms, which is half of a small job.
// The kernels need only these three of its functions, so on x86 the command brings its own, and
// the linker leaves the library out. Programs that link libbinomseq get Highway's.
#include <hwy/targets.h>

namespace hwy {
namespace {

int64_t chosen_for_test = 0;

int64_t detect_targets() {
  __builtin_cpu_init();
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                        __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
                        __builtin_cpu_supports("aes") && __builtin_cpu_supports("pclmul");
  const bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512f") &&
                          __builtin_cpu_supports("avx512vl") &&
                          __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  return HWY_SSSE3 | (has_avx2 ? HWY_AVX2 : 0) | (has_avx512 ? HWY_AVX3 : 0);
}

}  // namespace

ChosenTarget& GetChosenTarget() {  // NOLINT: Highway's name
  static ChosenTarget target;
  return target;
}

int64_t SupportedTargets() {  // NOLINT: Highway's name
  return chosen_for_test != 0 ? chosen_for_test : detect_targets();
}

void SetSupportedTargetsForTest(int64_t targets) {  // NOLINT: Highway's name
  chosen_for_test = targets;
  GetChosenTarget().DeInit();
}

}  // namespace hwy
