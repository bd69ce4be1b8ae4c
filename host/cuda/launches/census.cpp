#include "host/cuda/launches/census.hpp"

#include <cstring>

#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

using Finish = std::function<void()>;

bool stays_on_chip(const NumberedRows& members) {
  if (members.prime == 2) return members.length <= longest_thread_row;
  return members.prime <= tuning::largest_block_census_prime &&
         members.length <= tuning::census_block_bytes;
}

Finish start_on_chip(const NumberedCensus& job, StreamSlot& slot, std::vector<CensusLine>& lines) {
  const size_t bytes = (job.members.length + 2) * sizeof(CensusCount);
  cudaStream_t stream = slot.queue().stream;
  slot.reserve(bytes);
  check(cudaMemsetAsync(slot.on_device(), 0, bytes, stream), "clear a table");
  const CensusLaunch launch{job.members,
                            job.what,
                            static_cast<uint32_t>(std::min(job.errors, job.members.length)),
                            job.first,
                            static_cast<uint32_t>(job.count),
                            reinterpret_cast<CensusCount*>(slot.on_device())};
  check((job.members.prime == 2 ? count_bit_rows : count_block_rows)(launch, stream),
        "launch a census");
  slot.download(bytes);
  return [job, &slot, &lines] {
    const auto* table = reinterpret_cast<const CensusCount*>(slot.pinned());
    for (int64_t value = -1; value <= static_cast<int64_t>(job.members.length); ++value) {
      const auto [count, from_end] = table[value + 1];
      if (count != 0) lines.push_back({value, count, job.first + (job.count - from_end)});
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
  const bool on_chip = stays_on_chip(members);
  const uint64_t step = std::max<uint64_t>(
      on_chip ? tuning::census_launch_terms / members.length
              : slots.usual_bytes() / (bytes_of(type, members.length) + sizeof(int64_t)),
      1);
  std::vector<CensusLine> lines;
  slots.run(divide_up(job.count, step), [&](size_t index, StreamSlot& slot) {
    const NumberedCensus part{members, job.what, job.errors, job.first + index * step,
                              std::min(step, job.count - index * step)};
    return on_chip ? start_on_chip(part, slot, lines) : start_in_memory(part, type, slot, lines);
  });
  return lines;
}

}  // namespace binomseq::gpu
