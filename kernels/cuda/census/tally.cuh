// Counts the values of a block's members. A few values take nearly all members, so a block counts
// those in shared memory first. It adds the rare ones to the launch's table at once.
#pragma once

#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

class Tally {
 public:
  /// What it takes at the start of shared memory: two words for each common value.
  static constexpr uint32_t shared_bytes = 8 * CensusLaunch::common_values;

  /// A barrier must follow.
  __device__ explicit Tally(const CensusLaunch& job)
      : job_(job), words_(reinterpret_cast<uint32_t*>(shared_memory())) {
    for (uint32_t i = thread_index(); i < shared_bytes / 4; i += block_threads()) words_[i] = 0;
  }

  /// `value` is the measure, or for a degree one more. `member` counts from the launch's first.
  __device__ void add(uint32_t value, uint32_t member) const {
    const uint32_t place = value - job_.first_common;
    if (place >= CensusLaunch::common_values) return add_to_table(value, 1, job_.count - member);
    atomic_add(words_ + 2 * place, 1U);
    atomic_max(words_ + 2 * place + 1, job_.count - member);
  }

  __device__ void finish() const {
    barrier();
    for (uint32_t place = thread_index(); place < CensusLaunch::common_values;
         place += block_threads()) {
      if (words_[2 * place] != 0)
        add_to_table(job_.first_common + place, words_[2 * place], words_[2 * place + 1]);
    }
  }

 private:
  __device__ void add_to_table(uint32_t value, uint32_t count, uint32_t from_end) const {
    atomic_add(&job_.table[value].count, count);
    atomic_max(&job_.table[value].from_end, from_end);
  }

  const CensusLaunch& job_;
  uint32_t* words_;
};

}  // namespace binomseq::gpu
