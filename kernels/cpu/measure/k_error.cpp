// Each term has a cost for each of the p values. A step takes two passes over them: the first adds
// up the errors that each degree needs, and the second makes the costs of the next row for the
// lowest degree that the errors allow.
//
// A long row takes its first steps alone, with vectors along the row. Short rows, and what is left
// of long ones, go a row to a lane. Each lane then chooses its own degree, without a branch.
#include "kernels/cpu/measure/k_error.hpp"

#include <array>
#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/measure/k_error.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/transpose-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {
namespace k_error {

using Bytes = Vector<uint8_t>;
constexpr Tag<uint8_t> bytes;
constexpr size_t width = lanes<uint8_t>;

/// A plane of bytes for each value, `pitch` apart.
struct Planes {
  uint8_t* costs;
  size_t pitch;

  HWY_INLINE uint8_t* of(size_t value) const { return costs + value * pitch; }
};

/// A vector of columns: the costs of the terms at one place in each of the p blocks.
template <size_t p>
class Columns {
 public:
  HWY_INLINE Columns(Planes planes, size_t at, size_t block) {
#pragma GCC unroll 9
    for (size_t i = 0; i < p * p; ++i)
      costs_[i / p][i % p] = hn::LoadU(bytes, planes.of(i % p) + i / p * block + at);
  }

  /// The least cost of a polynomial of this degree or less, whose coefficient there is `top`.
  template <size_t degree>
  HWY_INLINE Bytes least(size_t top) const {
    if constexpr (degree == 2) {
      // The coefficient is the sum of the three values.
      return least_of([&](size_t z) HWY_ATTR {
        const Bytes others = least_of([&](size_t x) HWY_ATTR {
          return hn::SaturatedAdd(costs_[0][x], costs_[1][(2 * p + top - z - x) % p]);
        });
        return hn::SaturatedAdd(others, costs_[2][z]);
      });
    } else if constexpr (degree == 1) {
      return least_of([&](size_t first) HWY_ATTR { return line(first, top); });
    } else {
      return line(top, 0);
    }
  }

 private:
  HWY_INLINE Bytes line(size_t first, size_t slope) const {
    const Bytes sum = hn::SaturatedAdd(costs_[0][first], costs_[1][(first + slope) % p]);
    return p == 2 ? sum : hn::SaturatedAdd(sum, costs_[p - 1][(first + 2 * slope) % p]);
  }

  template <class Cost>
  static HWY_INLINE Bytes least_of(const Cost& cost) {
    const Bytes best = hn::Min(cost(0), cost(1));
    return p == 2 ? best : hn::Min(best, cost(p - 1));
  }

  Bytes costs_[p][p];
};

/// One step on blocks of `block` bytes, in place. Each lane counts the errors of its own bytes.
/// choose(needed) turns them into a mask of the lanes that can afford them. Returns the degrees.
template <size_t p, class Choose>
HWY_INLINE Bytes step(Planes planes, size_t block, const Choose& choose) {
  Bytes for_constant = hn::Zero(bytes);
  Bytes for_line = hn::Zero(bytes);
  for (size_t at = 0; at < block; at += width) {
    const Columns<p> columns(planes, at, block);
    const auto inside = [&](Bytes cost) HWY_ATTR {
      return p == 2 || at + width <= block
                 ? cost
                 : hn::IfThenElseZero(hn::FirstN(bytes, block - at), cost);
    };
    for_constant = hn::SaturatedAdd(for_constant, inside(columns.template least<1>(0)));
    if constexpr (p == 3)
      for_line = hn::SaturatedAdd(for_line, inside(columns.template least<2>(0)));
  }
  const auto is_constant = choose(for_constant);
  const auto is_line = choose(for_line);
  for (size_t at = 0; at < block; at += width) {
    const Columns<p> columns(planes, at, block);
#pragma GCC unroll 3
    for (size_t top = 0; top < p; ++top) {
      Bytes cost = columns.template least<1>(top);
      if constexpr (p == 3) cost = hn::IfThenElse(is_line, cost, columns.template least<2>(top));
      hn::StoreU(hn::IfThenElse(is_constant, columns.template least<0>(top), cost), bytes,
                 planes.of(top) + at);
    }
  }
  return hn::IfThenZeroElse(is_constant,
                            hn::IfThenElse(is_line, hn::Set(bytes, 1), hn::Set(bytes, 2)));
}

/// Changing a term to any other value is one error. `terms` may be plane 0.
template <size_t p>
HWY_INLINE void set_costs(const uint8_t* terms, size_t count, Planes planes) {
  for (size_t at = 0; at < count; at += width) {
    const Bytes term = hn::LoadU(bytes, terms + at);
    for (size_t value = 0; value < p; ++value)
      hn::StoreU(hn::IfThenZeroElse(hn::Eq(term, hn::Set(bytes, value)), hn::Set(bytes, 1)), bytes,
                 planes.of(value) + at);
  }
}

/// Takes a row down to `left` terms, and returns what those steps add to its complexity.
template <size_t p>
HWY_INLINE uint64_t shorten(const ErrorRows& job, size_t row, size_t left, Planes planes) {
  std::copy_n(job.terms + row * job.length, job.length, planes.of(0));
  set_costs<p>(planes.of(0), job.length, planes);
  const auto choose = [&](Bytes needed) HWY_ATTR {
    const uint64_t all = hn::GetLane(hn::SumOfLanes(Tag<uint64_t>{}, hn::SumsOf8(needed)));
    return hn::FirstN(bytes, all <= job.errors ? width : 0);
  };
  uint64_t complexity = 0;
  for (size_t block = job.length / p; block >= left; block /= p)
    complexity += block * hn::GetLane(step<p>(planes, block, choose));
  return complexity;
}

/// Adds the complexity of `length` terms in each of the first `rows` lanes.
template <size_t p>
HWY_INLINE void finish_lanes(uint8_t errors, size_t length, Planes planes, size_t rows,
                             uint64_t* out) {
  const auto choose = [&](Bytes needed) HWY_ATTR {
    return hn::Eq(hn::Min(needed, hn::Set(bytes, errors)), needed);
  };
  HWY_ALIGN std::array<uint8_t, width> degrees;
  std::array<uint16_t, width> sums{};
  for (size_t block = length / p; block != 0; block /= p) {
    hn::Store(step<p>(planes, block * width, choose), bytes, degrees.data());
    for (size_t lane = 0; lane < width; ++lane) sums[lane] = p * sums[lane] + degrees[lane];
  }
  for (size_t lane = 0; lane < rows; ++lane)
    out[lane] += sums[lane] + (planes.of(0)[lane] > errors ? 1 : 0);
}

template <size_t p>
HWY_FLATTEN void complexities_of(const ErrorRows& job, uint64_t* out, Scratch& scratch) {
  const bool is_long = job.length > tuning::longest_error_lane;
  const size_t left = is_long ? power_at_most(p, tuning::error_lane_after_steps) : job.length;
  // Planes that were a multiple of 4 KiB apart would share cache sets.
  const size_t lane_pitch = (round_up<size_t>(left, 16) + 3) * width;
  const size_t row_pitch = is_long ? job.length + 5 * width : lane_pitch;
  const Planes in_lanes{scratch.reserve<uint8_t>(p * (lane_pitch + row_pitch)), lane_pitch};
  const Planes in_row{in_lanes.of(p), row_pitch};
  std::fill_n(out, job.rows, 0);
  for (size_t first = 0; first < job.rows; first += width) {
    const size_t rows = std::min(width, job.rows - first);
    for (size_t lane = 0; is_long && lane < rows; ++lane) {
      out[first + lane] = shorten<p>(job, first + lane, left, in_row);
      for (size_t value = 0; value < p; ++value) {
        for (size_t n = 0; n < left; ++n)
          in_lanes.of(value)[n * width + lane] = in_row.of(value)[n];
      }
    }
    if (!is_long) {
      // The transpose reads all lanes and up to 15 terms more, so the last rows go through a copy.
      const uint8_t* terms = job.terms + first * left;
      if ((job.rows - first) * left < width * left + 16)
        terms = std::copy_n(terms, rows * left, in_row.costs) - rows * left;
      for (size_t column = 0; column < left; column += 16)
        transpose_in(terms, left, column, in_lanes.costs);
      set_costs<p>(in_lanes.costs, left * width, in_lanes);
    }
    finish_lanes<p>(job.errors, left, in_lanes, rows, out + first);
  }
}

}  // namespace k_error

void find_error_complexities(const ErrorRows& job, uint64_t* out, Scratch& scratch) {
  (job.prime == 2 ? k_error::complexities_of<2> : k_error::complexities_of<3>)(job, out, scratch);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(find_error_complexities);

void find_error_complexities(const ErrorRows& job, uint64_t* out, Scratch& scratch) {
  assert(job.prime <= 3 && job.errors <= most_byte_errors &&
         job.length == power_at_most(job.prime, job.length));
  HWY_DYNAMIC_DISPATCH(find_error_complexities)(job, out, scratch);
}

}  // namespace binomseq::cpu
#endif
