// C(n,k) mod p for pairs of 64-bit numbers and any p, by Lucas's theorem. A thread takes one pair:
//
//     n   ... n2 n1 n0
//     k   ... k2 k1 k0      C(n0,k0) C(n1,k1) ..., until k has no more digits or a factor is zero
//
// For p < 256 a digit is in base p^l. It is bound by the 64-bit divisions, two to a digit, and with
// a sparse table by the products between its entries. p = 2 is one test of bits.
#include <cassert>

#include "kernels/cuda/generate/digit_table.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

__device__ uint32_t binomial(const DigitTable& table, uint64_t n, uint64_t k) {
  if (table.modulus.prime() == 2) return (k & ~n) == 0 ? 1 : 0;
  uint32_t product = 1;
  while (k != 0 && product != 0) {
    const WideDivision above = table.radix.divide(n);
    const WideDivision below = table.radix.divide(k);
    product = table.modulus.multiply(
        product, table.stride == 1
                     ? digit_binomial(table, above.remainder, below.remainder)
                     : sparse_digit_binomial(table, above.remainder, below.remainder));
    n = above.quotient;
    k = below.quotient;
  }
  return product;
}

__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    pairs_kernel(const PairsJob job) {
  const uint32_t i = block_index() * tuning::threads + thread_index();
  if (i < job.count) store(job.out + i, binomial(job.table, load(job.n + i), load(job.k + i)));
}

}  // namespace

cudaError_t binomials_of_pairs(const PairsJob& job, cudaStream_t stream) {
  assert(job.count != 0 && job.count <= most_pairs(job.table));
  return launch(pairs_kernel, {divide_up(job.count, tuning::threads), tuning::threads}, stream,
                job);
}

}  // namespace binomseq::gpu
