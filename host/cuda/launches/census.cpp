#include "host/cuda/launches/census.hpp"

#include <span>

#include "host/cuda/tables/digit_tables.hpp"
#include "kernels/common/digit_sum.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

using Finish = std::function<void()>;

/// A kernel that keeps the members on the chip, and the terms that one launch of it takes.
struct OnChip {
  cudaError_t (*count)(const CensusLaunch&, cudaStream_t);
  uint64_t launch_terms = tuning::census_launch_terms;
};

cudaError_t count_with_tables(const CensusLaunch& job, cudaStream_t stream) {
  StreamMemory memory(stream);
  return count_by_convolutions(job, census_tables(job.members.prime, memory), stream);
}

/// None if a member does not fit a block.
std::optional<OnChip> on_chip_kernel(const NumberedRows& members) {
  const auto if_it_fits = [](uint64_t bytes, OnChip kernel) {
    return bytes <= largest_block_member_bytes ? std::optional(kernel) : std::nullopt;
  };
  if (members.prime == 2 && members.length <= longest_thread_row) return OnChip{count_bit_rows};
  if (members.prime == 2)
    return if_it_fits(members.length / 8,
                      {count_bit_blocks, uint64_t{8} * tuning::census_launch_terms});
  const bool has_one_or_two_digits =
      members.length == members.prime || members.length == uint64_t{members.prime} * members.prime;
  if (members.prime <= tuning::largest_difference_prime || !has_one_or_two_digits)
    return if_it_fits(members.length, {count_by_differences});
  // The work for a term grows with p.
  return if_it_fits(convolved_member_bytes(members),
                    {count_with_tables, tuning::census_launch_terms / (1 + members.prime / 2048)});
}

/// The values of random members crowd around the mean of the weight, and just below the greatest
/// complexity or degree. A guess that is wrong for other members costs only time.
uint32_t first_common_value(const NumberedCensus& job) {
  const auto length = static_cast<uint32_t>(job.members.length);
  uint32_t last = length;
  if (job.what == Counted::degree) last = digit_sum(Divisor(job.members.prime), length - 1) + 1;
  if (job.what == Counted::weight)
    last = std::min(length - length / job.members.prime + CensusLaunch::common_values / 2, length);
  return last - std::min(last, CensusLaunch::common_values - 1);
}

Finish start_on_chip(const NumberedCensus& job, const OnChip& kernel, StreamSlot& slot,
                     std::vector<CensusLine>& lines) {
  const size_t values = job.members.length + 1;
  cudaStream_t stream = slot.queue().stream;
  slot.reserve(values * sizeof(CensusCount));
  check(cudaMemsetAsync(slot.on_device(), 0, values * sizeof(CensusCount), stream),
        "clear a table");
  const CensusLaunch launch{job.members,
                            job.what,
                            static_cast<uint32_t>(std::min(job.errors, job.members.length)),
                            job.first,
                            static_cast<uint32_t>(job.count),
                            first_common_value(job),
                            reinterpret_cast<CensusCount*>(slot.on_device())};
  check(kernel.count(launch, stream), "launch a census");
  slot.download(values * sizeof(CensusCount));
  return [job, values, &slot, &lines] {
    int64_t value = job.what == Counted::degree ? -1 : 0;
    for (const auto& [count, from_end] :
         std::span(reinterpret_cast<const CensusCount*>(slot.pinned()), values)) {
      if (count != 0) lines.push_back({value, count, job.first + (job.count - from_end)});
      ++value;
    }
  };
}

/// The slot holds the values, and then the members.
Finish start_in_memory(const NumberedCensus& job, TermType type, StreamSlot& slot,
                       std::vector<CensusLine>& lines) {
  const size_t value_bytes = round_up<size_t>(job.count * sizeof(int64_t), 256);
  const size_t row_bytes = bytes_of(type, job.members.length);
  slot.reserve(value_bytes + job.count * row_bytes);
  uint8_t* terms = slot.on_device() + value_bytes;
  check(write_members(job.members, job.first,
                      {terms, type, job.count, job.members.length, row_bytes}, slot.queue().stream),
        "launch the members");
  const Measure what = job.what == Counted::weight   ? Measure::weight
                       : job.what == Counted::degree ? Measure::degree
                                                     : Measure::linear_complexity;
  enqueue_measure(Field(job.members.prime), what,
                  ConstView(terms, type, job.count, job.members.length), terms,
                  reinterpret_cast<uint64_t*>(slot.on_device()), slot.queue());
  slot.download(job.count * sizeof(int64_t));
  return [job, &slot, &lines] {
    const auto* values = reinterpret_cast<const int64_t*>(slot.pinned());
    std::map<int64_t, CensusLine> table;
    for (uint64_t row = 0; row < job.count; ++row)
      ++table.try_emplace(values[row], CensusLine{values[row], 0, job.first + row})
            .first->second.count;
    for (const auto& [value, line] : table) lines.push_back(line);
  };
}

}  // namespace

std::vector<CensusLine> take_census(const NumberedCensus& job, StreamSlots& slots) {
  const NumberedRows& members = job.members;
  const TermType type = members.prime == 2 ? TermType::bit : Field(members.prime).term_type();
  const std::optional<OnChip> on_chip = on_chip_kernel(members);
  const uint64_t step = std::max<uint64_t>(
      on_chip ? on_chip->launch_terms / members.length
              : slots.usual_bytes() / (bytes_of(type, members.length) + sizeof(int64_t)),
      1);
  std::vector<CensusLine> lines;
  slots.run(divide_up(job.count, step), [&](size_t index, StreamSlot& slot) {
    const NumberedCensus part{members, job.what, job.errors, job.first + index * step,
                              std::min(step, job.count - index * step)};
    return on_chip ? start_on_chip(part, *on_chip, slot, lines)
                   : start_in_memory(part, type, slot, lines);
  });
  return lines;
}

}  // namespace binomseq::gpu
