// What the host computes for the convolutions of kernels/cuda/transform/ntt.hpp: how many NTT
// primes make them exact, those primes' constants, and the factorials. All comes as words to
// upload.
//
// The kernels compute S_k = a_0 w_k + ... + a_k w_0 as an integer, where a_n = in_n / n! mod p.
//
// 1. They make |a_n| <= (p + 1) / 2, and the weights are centred: |w_n| <= p / 2.
// 2. So |S_k| <= (p + 1) / 2 * (|w_0| + |w_1| + ...). The weights are known, and their sum is about
//    half of what their bound would give. A row that has the weights' signs comes that close.
// 3. S_k is recovered if that is below `exact_share` of the primes' product. For a whole period,
//    one prime serves up to about p = 1170, and two up to about 870,000.
// 4. No sum has more products than a transform has points, so three primes always do.
#pragma once

#include <vector>

#include "kernels/cuda/transform/ntt.hpp"

namespace binomseq::gpu::ntt {

/// The tables of kernels/cpu/generate/factorials.hpp, as a Convolution and its Weights want them.
struct StageTables {
  StageTables(const Stages& stages, uint32_t radix);

  uint32_t words_per_entry;  ///< of `factorial` and `inverse`
  std::vector<uint32_t> factorial;
  std::vector<uint32_t> inverse;
  std::vector<uint32_t> weight;
  uint32_t prime_count;
};

/// A Prime for each of the first `count`.
std::vector<uint32_t> prime_table(uint32_t p, uint32_t count, uint32_t levels);

/// Their product mod p, centred.
int32_t product_of_primes(uint32_t p, uint32_t count);

}  // namespace binomseq::gpu::ntt
