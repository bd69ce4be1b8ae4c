// The measures of a tile of factors.cu. A part is some whole runs, and a cell two packets of a run.
//
// The degree asks only which digit sums occur. So there a cell is the same two packets of all runs
// whose numbers have one digit sum, and these are merged by OR before their flags are made.
#pragma once

#include "kernels/cuda/measure/flags.cuh"
#include "kernels/cuda/measure/shared_parts.cuh"

namespace binomseq::gpu {

class RunMeasure : public PartMeasure {
 public:
  RunMeasure(const RowMeasure& measure, const PassJob& job, const FactorPlan& plan,
             const DigitSums& sums)
      : PartMeasure(
            measure, job, plan.threads,
            (sums.count != 0 ? sums.count : bytes_of(job.stages.type, job.pass.span) / plan.run) *
                divide_up(plan.run, 32U)),
        run_terms_(terms_in(job.stages.type, plan.run)),
        run_bytes_(plan.run),
        pitch_(plan.pitch),
        part_bytes_(job.pass.span / run_terms_ * plan.pitch),
        run_cells_(divide_up(plan.run, 32U)),
        sums_(sums) {}

  template <TermType type>
  __device__ void take(uint32_t buffer) const {
    what == Measure::degree ? take_degrees<type>(buffer) : take_others<type>(buffer);
  }

 private:
  template <TermType type>
  __device__ void take_others(uint32_t buffer) const {
    take_parts([&](uint32_t part, uint32_t number) -> uint32_t {
      const auto [run, cell] = run_cells_.divide(number);
      const Packet* packets =
          shared_at<Packet>(buffer + part * part_bytes_ + run * pitch_ + 32 * cell);
      const uint32_t flags = flags_of_cell<type>(packets[0], packets[1], cell);
      if (what == Measure::weight) return count_ones(flags);
      return flags != 0 ? run * run_terms_ + end_in_run<type>(flags, cell) : 0;
    });
  }

  template <TermType type>
  __device__ void take_degrees(uint32_t buffer) const {
    take_parts([&](uint32_t part, uint32_t number) -> uint32_t {
      const auto [sum, cell] = run_cells_.divide(number);
      const uint32_t start = buffer + part * part_bytes_ + 32 * cell;
      Packet low{};
      Packet high{};
#pragma unroll 1
      for (uint32_t i = sums_.starts[sum], end = sums_.starts[sum + 1]; i < end; ++i) {
        const Packet* packets = shared_at<Packet>(start + sums_.runs[i] * pitch_);
        low = joined(low, packets[0]);
        high = joined(high, packets[1]);
      }
      const uint32_t flags = flags_of_cell<type>(low, high, cell);
      if (flags == 0) return 0;
      return sum + (sums_.masks == nullptr ? end_in_run<type>(flags, cell)
                                           : 1 + greatest_in_cell(flags, cell));
    });
  }

  /// A run's padding is zero only as far as its last packet goes.
  template <TermType type>
  __device__ uint32_t flags_of_cell(Packet low, Packet high, uint32_t cell) const {
    const uint32_t more = flags_of<type>(high) << Layout<type>::per_packet;
    return flags_of<type>(low) | (32 * cell + 16 < run_bytes_ ? more : 0);
  }

  template <TermType type>
  __device__ static uint32_t end_in_run(uint32_t flags, uint32_t cell) {
    return 2 * Layout<type>::per_packet * cell + 32 - leading_zeros(flags);
  }

  __device__ uint32_t greatest_in_cell(uint32_t flags, uint32_t cell) const {
    const auto* packets =
        reinterpret_cast<const Packet*>(sums_.masks + cell * DigitSums::cell_masks);
    const Packet low = packets[0];
    const Packet high = packets[1];
    return greatest_digit_sum(flags, {low.words[0], low.words[1], low.words[2], low.words[3],
                                      high.words[0], high.words[1]});
  }

  uint32_t run_terms_;
  uint32_t run_bytes_;
  uint32_t pitch_;
  uint32_t part_bytes_;
  SmallDivisor run_cells_;
  DigitSums sums_;
};

}  // namespace binomseq::gpu
