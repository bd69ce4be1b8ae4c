// Random members that fit no block are written to global memory, for the kernels of the measures.
#include <cassert>

#include "kernels/cuda/census/block_members.cuh"
#include "kernels/cuda/device/packet.cuh"

namespace binomseq::gpu {
namespace {

struct MemberJob {
  NumberedRows members;
  uint64_t first;
  DeviceRows out;
  WideDivisor words;
};

template <TermType type>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    member_kernel(const MemberJob job) {
  const WideDivision at =
      job.words.divide(uint64_t{block_index()} * tuning::threads + thread_index());
  if (at.quotient >= job.out.rows) return;
  uint8_t* row = job.out.data + at.quotient * job.out.stride_bytes;
  const uint64_t terms = RandomWords(job.members, job.first + at.quotient, at.remainder).next();
  if constexpr (type == TermType::bit) {
    store(reinterpret_cast<uint64_t*>(row) + at.remainder,
          uint64_t{swap_bytes(terms)} << 32 | swap_bytes(terms >> 32));
  } else {
    for_each_term(job.members, at.remainder, terms, [&](uint64_t n, uint32_t term) {
      store<Element<type>>(reinterpret_cast<Element<type>*>(row) + n, term);
    });
  }
}

}  // namespace

cudaError_t write_members(const NumberedRows& members, uint64_t first, const DeviceRows& out,
                          cudaStream_t stream) {
  assert(members.is_random && (out.type != TermType::bit || members.length % 64 == 0));
  const Grid grid{divide_up<uint64_t>(out.rows * members.words, tuning::threads), tuning::threads};
  return with_type(out.type, [&](auto type) {
    return launch(member_kernel<type()>, grid, stream,
                  MemberJob{members, first, out, WideDivisor(members.words)});
  });
}

}  // namespace binomseq::gpu
