// Runs the steps that complexity_plan.hpp chooses. Each function returns false if a term is not
// below p.
#include <algorithm>
#include <cstring>

#include "host/cpu/backend.hpp"
#include "host/cpu/scratch_rows.hpp"
#include "kernels/cpu/generate/termwise.hpp"
#include "kernels/cpu/measure/highest_block.hpp"
#include "kernels/cpu/measure/scans.hpp"
#include "kernels/cpu/measure/short_row_complexity.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

using StepKind = ComplexityStep::Kind;

BlockRows block_rows(const Field& field, ConstView rows) {
  const size_t block = rows.row_bytes() / blocks_per_step(field.prime());
  const auto* in = static_cast<const uint8_t*>(rows.data());
  return {field.prime(), rows.type(), in,   in + rows.rows() * rows.row_bytes(),
          rows.rows(),   block,       block};
}

/// The rows that take all steps together. What Games and Chan's steps keep of them stays in L2.
size_t rows_in_step(StepKind first_step, ConstView rows) {
  if (first_step == StepKind::keep_long_block) return 1;
  if (first_step != StepKind::keep_block) return rows.rows();
  return std::clamp<size_t>(2 * tuning::l2_buffer_bytes / rows.row_bytes(), 1,
                            tuning::most_stepped_rows);
}

/// Calls measure(rows, results) for the rows whose result is 0. Short ones are gathered first,
/// since they go best in batches.
template <class MeasureRows>
void redo_zeros(ConstView sequences, uint64_t* out, Scratch& scratch, MeasureRows measure) {
  std::vector<size_t> rows;
  for (size_t row = 0; row < sequences.rows(); ++row) {
    if (out[row] == 0) rows.push_back(row);
  }
  if (2 * rows.size() > sequences.rows()) {
    measure(sequences, out);
  } else if (sequences.row_bytes() > tuning::whole_transform_bytes) {
    for (const size_t row : rows) measure(sequences.slice(row, 1), out + row);
  } else if (!rows.empty()) {
    const View gathered = borrow_rows(scratch, sequences.type(), rows.size(), sequences.length());
    for (size_t i = 0; i < rows.size(); ++i)
      std::memcpy(gathered.data(i), sequences.data(rows[i]), sequences.row_bytes());
    std::vector<uint64_t> results(rows.size());
    measure(gathered, results.data());
    for (size_t i = 0; i < rows.size(); ++i) out[rows[i]] = results[i];
  }
}

}  // namespace

bool CpuBackend::complexities(const Field& field, ConstView sequences, bool streaming,
                              uint64_t* out) {
  const ComplexityPlan plan =
      plan_complexity(field, sequences.type(), sequences.length(), sequences.rows());
  const auto exactly = [&](ConstView rows, uint64_t* results) {
    return run_steps(field, plan.exact, rows, false, results).in_range;
  };
  bool sums_help = !plan.shortcut.empty();
  if (sums_help && plan.probes) {
    if (!exactly(sequences.slice(0, tuning::probed_rows), out)) return false;
    const uint64_t word = field.period(terms_in(sequences.type(), sizeof(uint64_t)));
    const auto is_low = [&](uint64_t complexity) {
      return complexity + word <= sequences.length();
    };
    sums_help = std::count_if(out, out + tuning::probed_rows, is_low) <= 1;
  }
  const ShortRowResults found =
      run_steps(field, sums_help ? plan.shortcut : plan.exact, sequences, streaming, out);
  if (found.in_range && !found.zeros_are_final)
    redo_zeros(sequences, out, *scratch_.borrow(), exactly);
  return found.in_range;
}

ShortRowResults CpuBackend::run_steps(const Field& field, std::span<const ComplexityStep> steps,
                                      ConstView sequences, bool streaming, uint64_t* out) {
  ShortRowResults all{sequences.rows(), true, steps.front().kind != StepKind::sum_blocks};
  const bool skips = steps.back().length != sequences.length();
  const size_t group = rows_in_step(steps.front().kind, sequences);
  const std::array scratch = {scratch_.borrow(), scratch_.borrow()};
  std::vector<uint64_t> skipped;  // for each row, the coefficients before the terms that are kept
  for (size_t first = 0; first < sequences.rows() && all.in_range; first += group) {
    ConstView rows = sequences.slice(first, std::min(group, sequences.rows() - first));
    skipped.assign(skips ? rows.rows() : 0, 0);
    for (size_t i = 0; i + 1 < steps.size(); ++i) {
      const auto shorter = shorten(field, steps[i], rows, *scratch[i % 2], skipped.data());
      if (!shorter) return {0, false};
      rows = *shorter;
    }
    uint64_t* results = out + first;
    const ShortRowResults found =
        finish(field, steps.back().kind, rows, streaming && !skips, results);
    for (size_t row = 0; row < skipped.size(); ++row)
      results[row] += results[row] != 0 ? skipped[row] : 0;
    all.in_range = found.in_range;
    all.zeros_are_final &= found.zeros_are_final;
  }
  return all;
}

std::optional<ConstView> CpuBackend::shorten(const Field& field, ComplexityStep step,
                                             ConstView rows, Scratch& scratch, uint64_t* skipped) {
  if (step.kind == StepKind::pack) return pack_rows(scratch, rows);
  const size_t bytes = rows.rows() * bytes_of(rows.type(), step.length) + block_slack_bytes;
  auto* kept = scratch.reserve<uint8_t>(bytes + rows.rows());
  const View shorter(kept, rows.type(), rows.rows(), step.length);
  if (step.kind == StepKind::sum_blocks) {
    if (!sum_row_blocks(field, rows, shorter)) return std::nullopt;
    std::fill_n(skipped, rows.rows(), rows.length() - step.length);
  } else if (step.kind == StepKind::keep_long_block) {
    uint64_t number = 0;
    if (!keep_long_block(field, rows, shorter, number)) return std::nullopt;
    *skipped += number * step.length;
  } else {
    uint8_t* numbers = kept + bytes;
    if (!keep_highest_blocks(block_rows(field, rows), kept, numbers)) return std::nullopt;
    // A stepped row is short enough for 32 bits, in which this loop takes vectors.
    const auto length = static_cast<uint32_t>(step.length);
    for (size_t row = 0, count = rows.rows(); row < count; ++row)
      skipped[row] += uint64_t{numbers[row]} * length;
  }
  return shorter;
}

/// The lanes leave the rows that fill no vector to the transform.
ShortRowResults CpuBackend::finish(const Field& field, StepKind kind, ConstView rows,
                                   bool streaming, uint64_t* out) {
  const auto by_transform = [&](ConstView some, uint64_t* results) {
    return measure_whole(field, Measure::linear_complexity, some, results);
  };
  if (kind == StepKind::sum_terms) {
    if (largest_term(rows.type(), rows.data(), rows.rows() * rows.length()) >= field.prime())
      return {0, false};
    sum_rows(rows.type(), rows.data(), rows.rows(), rows.length(), out);
    const Modulus modulus(field.prime());
    for (size_t row = 0; row < rows.rows(); ++row)
      out[row] = modulus.reduce(out[row]) != 0 ? field.prime() : 0;
    redo_zeros(rows, out, *scratch_.borrow(), by_transform);
    return {rows.rows()};
  }
  const ShortRows job{field.prime(), rows.type(),       rows.data(),
                      rows.rows(),   elements_of(rows), streaming};
  ShortRowResults found = kind == StepKind::lanes          ? whole_lane_complexities(job, out)
                          : kind == StepKind::summed_lanes ? summed_lane_complexities(job, out)
                                                           : ShortRowResults{};
  if (found.in_range && found.rows < rows.rows())
    found.in_range =
        by_transform(rows.slice(found.rows, rows.rows() - found.rows), out + found.rows);
  return found;
}

}  // namespace binomseq::cpu
