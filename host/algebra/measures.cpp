#include "host/algebra/measures.hpp"

#include <algorithm>

#include <binomseq/complexity.hpp>

#include "host/core/checks.hpp"
#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "host/engine/access.hpp"
#include "kernels/cpu/measure/degree.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::algebra {
namespace {

int64_t read_off_part(const Field& field, Measure what, ConstView part) {
  uint64_t value = 0;
  cpu::read_off(field, what, part, &value);
  return static_cast<int64_t>(value);
}

constexpr MeasureInfo complexity_measure{
    .option = "",
    .column = "linear_complexity",
    .is_asked = [](const MeasureOptions&) { return true; },
    .of_rows = [](const Engine& engine, const Field& field, ConstView rows,
                  const MeasureOptions&) { return engine.linear_complexity(field, rows); },
    .takes_any_period = true,
    .on_gpu = Counted::linear_complexity,
    .kernel = Measure::linear_complexity,
    .of_part =
        [](const Field& field, uint64_t first, ConstView part) {
          const int64_t end = read_off_part(field, Measure::linear_complexity, part);
          return end == 0 ? end : end + static_cast<int64_t>(first);
        },
    .reference =
        [](uint32_t, const reference::Terms& terms) {
          return static_cast<int64_t>(reference::linear_complexity(terms));
        }};

constexpr MeasureInfo weight_measure{
    .option = "weight",
    .column = "weight",
    .is_asked = [](const MeasureOptions& options) { return options.weight; },
    .of_rows = [](const Engine& engine, const Field& field, ConstView rows,
                  const MeasureOptions&) { return engine.weight(field, rows); },
    .on_gpu = Counted::weight,
    .kernel = Measure::weight,
    .of_part = [](const Field& field, uint64_t,
                  ConstView part) { return read_off_part(field, Measure::weight, part); },
    .merge = Merge::sum,
    .reference =
        [](uint32_t, const reference::Terms& terms) {
          return static_cast<int64_t>(reference::weight(terms));
        }};

constexpr MeasureInfo error_measure{
    .option = "errors",
    .column = "k_error_complexity",
    .is_asked = [](const MeasureOptions& options) { return options.errors.has_value(); },
    .of_rows =
        [](const Engine& engine, const Field& field, ConstView rows,
           const MeasureOptions& options) {
          return k_error_complexity(engine, field, rows, options.errors.value_or(0),
                                    options.any_period);
        },
    .takes_any_period = true,
    .on_gpu = Counted::errors};

constexpr MeasureInfo degree_measure{
    .option = "degree",
    .column = "degree",
    .is_asked = [](const MeasureOptions& options) { return options.degree; },
    .of_rows =
        [](const Engine& engine, const Field& field, ConstView rows, const MeasureOptions&) {
          MeasureValues values(rows.rows());
          engine.degree(field, rows, {reinterpret_cast<int64_t*>(values.data()), values.size()});
          return values;
        },
    .least = -1,
    .on_gpu = Counted::degree,
    .kernel = Measure::degree,
    .of_part =
        [](const Field& field, uint64_t first, ConstView part) {
          const size_t each = terms_per_element(part.type());
          int64_t degree = -1;
          cpu::find_degrees(
              {field.prime(), part.type(), part.data(), 1, part.length() / each, first / each},
              &degree);
          return degree;
        },
    .reference = [](uint32_t prime, const reference::Terms& terms) -> int64_t {
      return reference::degree(prime, terms);
    }};

/// Transforms a few rows at a time, and reads each measure that has a kernel off them.
void read_off_together(const Engine& engine, const Field& field, ConstView rows,
                       const Measures& measures, std::vector<MeasureValues>& values) {
  require_periods(field, rows);
  require_residues(field, rows);
  const TermType type = Form::to_measure(field, rows).type;
  for (size_t i = 0; i < measures.size(); ++i)
    values[i].resize(measures[i]->kernel ? rows.rows() : 0);
  const size_t step = cpu::tuning::l2_buffer_bytes / bytes_of(type, rows.length());
  threads_of(engine).for_ranges(rows.rows(), step, [&](size_t first, size_t count) {
    Batch coefficients(rows.slice(first, count), type);
    engine.decompose(field, coefficients, coefficients);
    for (size_t i = 0; i < measures.size(); ++i) {
      if (const auto kernel = measures[i]->kernel)
        cpu::read_off(field, *kernel, coefficients, &values[i][first]);
    }
  });
}

}  // namespace

constexpr std::array<MeasureInfo, 4> all_measures = {complexity_measure, weight_measure,
                                                     error_measure, degree_measure};

Measures asked_for(const MeasureOptions& options) {
  Measures measures;
  for (const MeasureInfo& measure : all_measures) {
    if (measure.is_asked(options)) measures.push_back(&measure);
  }
  return measures;
}

std::vector<MeasureValues> measure_rows(const Engine& engine, const Field& field, ConstView rows,
                                        const Measures& measures, const MeasureOptions& options) {
  const auto takes_transform = [](const MeasureInfo* measure) {
    return measure->kernel && measure->kernel != Measure::linear_complexity;
  };
  // A GPU returns only the values, which costs less than returning the coefficients.
  const Backend backend = options_of(engine).backend;
  const bool shares = std::ranges::count_if(measures, takes_transform) > 1 && rows.rows() != 0 &&
                      backend != Backend::cuda && backend != Backend::reference;
  std::vector<MeasureValues> values(measures.size());
  if (shares) read_off_together(engine, field, rows, measures, values);
  for (size_t i = 0; i < measures.size(); ++i) {
    if (values[i].empty()) values[i] = measures[i]->of_rows(engine, field, rows, options);
  }
  return values;
}

}  // namespace binomseq::algebra
