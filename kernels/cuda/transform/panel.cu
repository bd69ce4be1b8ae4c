// Builds a *panel*: some adjacent columns of the transform's matrix, for any p. The whole matrix of
// a long row would not fit in memory, so the products take it a panel at a time.
//
// A thread makes one word, which is one entry, or for bytes those of four consecutive rows. An
// entry costs three products a digit, and serves all lines of the pass.
#include <cassert>

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

struct PanelJob {
  Panel panel;
  Modulus modulus;
  FactorialTables tables;
};

/// What term n adds to result k: by Lucas's theorem, the product of this over their digits.
__device__ uint32_t entry(const PanelJob& job, uint32_t n, uint32_t k) {
  const Modulus& modulus = job.modulus;
  const FactorialTables& tables = job.tables;
  uint32_t product = n <= k ? 1 : 0;
  while (k != 0 && product != 0) {
    const Division low = modulus.divide(n);
    const Division high = modulus.divide(k);
    if (low.remainder > high.remainder) return 0;
    product = modulus.multiply(
        modulus.multiply(product, tables.weight[high.remainder - low.remainder]),
        modulus.multiply(tables.factorial[high.remainder], tables.inverse[low.remainder]));
    n = low.quotient;
    k = high.quotient;
  }
  return product;
}

__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    panel_kernel(const PanelJob job) {
  const Panel& panel = job.panel;
  const uint64_t at = uint64_t{block_index()} * tuning::threads + thread_index();
  if (at >= panel.size()) return;
  const uint32_t column = at % panel.pitch();
  const uint32_t packing = terms_per_word(panel.type);
  uint32_t word = 0;
  for (uint32_t i = 0; i < packing && column < panel.columns; ++i) {
    word |= entry(job, at / panel.pitch() * packing + i, panel.first + column) << 8 * i;
  }
  panel.words[at] = word;
}

}  // namespace

cudaError_t fill_panel(const Panel& panel, uint32_t prime, const FactorialTables& tables,
                       cudaStream_t stream) {
  assert(panel.columns != 0 && panel.type != TermType::bit);
  return launch(panel_kernel, {divide_up<uint64_t>(panel.size(), tuning::threads), tuning::threads},
                stream, PanelJob{panel, Modulus(prime), tables});
}

}  // namespace binomseq::gpu
