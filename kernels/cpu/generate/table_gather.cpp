#include "kernels/cpu/generate/table_gather.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>

namespace binomseq::cpu {
namespace {

/// A copy of a fixed size is a few instructions, and the next block covers what it wrote too much.
template <size_t copied>
void gather_in_copies(const TableGather job, uint8_t* out) {
  if constexpr (copied < table_slack) {
    if (job.block > copied) return gather_in_copies<2 * copied>(job, out);
  }
  const size_t all = job.rows * job.count;
  size_t roomy = job.block > copied ? 0 : all - std::min(all, copied / job.block);
  for (size_t row = 0; row < job.rows; ++row) {
    const uint8_t* choices = job.choices + row * job.choice_stride;
    const uint8_t* table = job.table + row * job.table_stride;
    const size_t fixed = std::min(job.count, roomy);
    roomy -= fixed;
#pragma GCC unroll 4
    for (size_t n = 0; n < fixed; ++n, out += job.block) {
      std::memcpy(out, table + choices[n] * job.pitch, copied);
    }
    for (size_t n = fixed; n < job.count; ++n, out += job.block) {
      std::memcpy(out, table + choices[n] * job.pitch, job.block);
    }
  }
}

}  // namespace

void gather_blocks(const TableGather& job, uint8_t* out) {
  assert(job.block != 0 && job.block <= job.pitch);
  gather_in_copies<4>(job, out);
}

}  // namespace binomseq::cpu
