// The measures that give one number for a period, as the rows of a table. docs/architecture.md
// lists what else a new one needs.
#pragma once

#include <array>
#include <optional>

#include "host/core/backend.hpp"
#include "host/reference/definitions.hpp"

namespace binomseq::algebra {

/// Which measures are asked for beside the linear complexity.
struct MeasureOptions {
  /// From the options of `analyze` or of a census.
  static MeasureOptions of(const auto& options) {
    return {options.weight, options.errors, options.degree, options.any_period};
  }

  bool weight = false;
  std::optional<uint64_t> errors = {};
  bool degree = false;
  bool any_period = false;
};

/// One for each row. A negative value is the bits of its int64_t.
using MeasureValues = std::vector<uint64_t>;

/// How a row's value follows from those of the parts of its coefficients.
enum class Merge : uint8_t { maximum, sum };

struct MeasureInfo {
  const char* option;
  const char* column;
  bool (*is_asked)(const MeasureOptions&);
  MeasureValues (*of_rows)(const Engine&, const Field&, ConstView, const MeasureOptions&);
  bool takes_any_period = false;
  int64_t least = 0;                   ///< the value of the zero sequence
  std::optional<Counted> on_gpu = {};  ///< if the GPU's census has it

  // For a measure that is read off the coefficients. Any other leaves these empty, needs its rows
  // in memory, and is verified in a census by `of_rows` on the reference back end.
  std::optional<Measure> kernel = {};
  int64_t (*of_part)(const Field&, uint64_t first, ConstView coefficients) = nullptr;
  Merge merge = Merge::maximum;
  int64_t (*reference)(uint32_t prime, const reference::Terms& coefficients) = nullptr;

  int64_t merged(int64_t a, int64_t b) const {
    return merge == Merge::sum ? a + b : std::max(a, b);
  }
};

/// In the order of their columns. The first is the linear complexity, which is always asked for.
extern const std::array<MeasureInfo, 4> all_measures;

using Measures = std::vector<const MeasureInfo*>;
Measures asked_for(const MeasureOptions& options);

/// The values of each measure. Where several need the whole transform, they share it.
std::vector<MeasureValues> measure_rows(const Engine& engine, const Field& field, ConstView rows,
                                        const Measures& measures, const MeasureOptions& options);

}  // namespace binomseq::algebra
