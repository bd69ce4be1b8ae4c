// Counts the values of a block's members. For rows of up to 256 terms a few values take nearly all
// members, so a block counts in shared memory first. Longer rows are too few to contend.
#pragma once

#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

class Tally {
 public:
  /// What it takes at the start of shared memory: two words for each value from -1 on.
  static constexpr uint32_t shared_words = 2 * (longest_thread_row + 2);

  /// A barrier must follow.
  __device__ explicit Tally(const CensusLaunch& job)
      : job_(job), words_(reinterpret_cast<uint32_t*>(shared_memory())) {
    for (uint32_t i = thread_index(); i < shared_words; i += block_threads()) words_[i] = 0;
  }

  /// `place` is the value plus one, and `member` counts from the launch's first.
  __device__ void add(uint32_t place, uint32_t member) const {
    if (job_.members.length > longest_thread_row)
      return add_to_table(place, 1, job_.count - member);
    atomic_add(words_ + 2 * place, 1U);
    atomic_max(words_ + 2 * place + 1, job_.count - member);
  }

  __device__ void finish() const {
    barrier();
    for (uint32_t place = thread_index(); place < shared_words / 2; place += block_threads()) {
      if (words_[2 * place] != 0) add_to_table(place, words_[2 * place], words_[2 * place + 1]);
    }
  }

 private:
  __device__ void add_to_table(uint32_t place, uint32_t count, uint32_t from_end) const {
    atomic_add(&job_.table[place].count, count);
    atomic_max(&job_.table[place].from_end, from_end);
  }

  const CensusLaunch& job_;
  uint32_t* words_;
};

}  // namespace binomseq::gpu
