// The exact arithmetic in doubles needs rounding to nearest, and interval libraries leave a thread
// in another mode.
#pragma once

#include <cfenv>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace binomseq::cpu {

/// While this lives, its thread rounds to nearest. Each entry to a kernel on doubles has one.
class NearestRounding {
 public:
  NearestRounding() {
    if (is_nearest_) return;
    std::fegetenv(&callers_);
    std::fesetround(FE_TONEAREST);
  }
  NearestRounding(const NearestRounding&) = delete;
  NearestRounding& operator=(const NearestRounding&) = delete;
  ~NearestRounding() {
    if (!is_nearest_) std::fesetenv(&callers_);
  }

 private:
  static bool rounds_to_nearest() {
#ifdef __x86_64__
    // fegetround asks only the x87 unit, and the vector unit has a mode of its own.
    if (_MM_GET_ROUNDING_MODE() != _MM_ROUND_NEAREST) return false;
#endif
    return std::fegetround() == FE_TONEAREST;
  }

  bool is_nearest_ = rounds_to_nearest();
  std::fenv_t callers_ = {};
};

}  // namespace binomseq::cpu
