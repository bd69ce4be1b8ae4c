// Which kernels a transform or a measure takes, on which passes and with how much work space. It is
// a pure function of the job and the device's limits, and enqueue.cpp does what it says.
#pragma once

#include <variant>
#include <vector>

#include "host/core/planner.hpp"
#include "kernels/cuda/transform/factor_plan.hpp"
#include "kernels/cuda/transform/ntt.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {

struct Limits {
  // Of shared memory, in bytes.
  uint32_t block_shared;           ///< for a kernel that asks for all
  uint32_t multiprocessor_shared;  ///< for all of its blocks
  uint32_t reserved_shared = 0;    ///< what the driver takes of that for each block

  // Of convolutions. Only tests change these.
  uint32_t least_convolved_radix = tuning::least_convolved_radix;
  uint32_t ntt_levels = ntt::most_levels;  ///< of the largest transform; more than ntt::tile_levels
  uint32_t ntt_launch_points = tuning::ntt_launch_points;
  uint32_t ntt_work_points = tuning::ntt_work_points;
};

/// What becomes of the results. For `measured` the last step takes a RowMeasure.
enum class Results : uint8_t { apart, in_place, measured };

struct PlannedJob {
  Stages stages;
  bool dense;
  Shape shape;
  Results results;
};

/// binary.cu
struct BinaryKernel {};

/// dense.cu, with a copy of the input at the start of the work space, and then a panel.
struct DenseKernel {
  uint64_t copy_bytes;  ///< 0 unless the job is in place
  uint32_t panel_columns;
};

/// The results `spoilt` .. `radix` - 1 of each line of one digit, by NTTs (convolution.cpp).
struct ConvolutionKernel {
  uint32_t radix;
  uint32_t spoilt;
  uint32_t levels;
  bool has_segments;  ///< the radix is too long for one transform
  uint32_t points;    ///< the most that one launch takes, of all lines and NTT primes together
};

/// The first `radix` results of each line, by ntt_direct.cu.
struct DirectKernel {
  uint32_t radix;
  uint32_t lines;  ///< the most that one launch takes
};

/// scan.cu, which measures rows of coefficients. Its pass is the whole row.
struct ScanKernel {};

/// One kernel on one pass. It is one launch, unless that would take too long or too much space.
struct Step {
  Pass pass;
  std::variant<BinaryKernel, FactorPlan, DenseKernel, ConvolutionKernel, DirectKernel, ScanKernel>
      kernel;
};

struct Plan {
  std::vector<Step> steps;
  uint64_t work_bytes = 0;  ///< what the steps use, one after the other

  /// For a measure: whether its coefficients pass through device memory.
  bool stores_coefficients() const { return steps.size() > 1; }
};

Plan plan_launches(const PlannedJob& job, const Limits& limits);

/// Its passes on tensor cores, lowest digits first. Empty if a line is too long for shared memory.
std::vector<Step> plan_factors(const PlannedJob& job, const Limits& limits);

}  // namespace binomseq::gpu
