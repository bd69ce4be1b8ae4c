// A pass for p = 2, packed or a term to a byte. A stage is (a, b) -> (a, a ^ b) in both directions,
// so there is little arithmetic, and the kernel should be bound by memory.
//
// A block holds a tile of up to 2^15 bytes in its registers, eight packets to a thread. Each bit of
// a byte's number within the tile may be a digit of the pass, and says where the partner is:
//
//     bits      the partner is in             and is reached by
//     0 - 3     the same packet               shifts, and XOR of registers
//     4 - 8     another lane of the warp      a shuffle
//     9 - 11    another warp                  a transpose through shared memory, then as below
//     12 - 14   another packet of the thread  XOR of registers
//
// Packed terms have three more digits within each byte, which take shifts and masks.
//
// Results go through shared memory once more if they are only measured, or if the output is not
// aligned: they are then shifted into its packets.
#include <bit>
#include <cassert>

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/measure/bit_measure.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t binary_threads = 256;
constexpr uint32_t packets_each = 8;
static_assert(binary_threads * packets_each * sizeof(Packet) == binary_tile_bytes);

struct BinaryJob {
  PassJob job;        // with the pass in bytes
  uint32_t run_bits;  // log2 of the bytes in a run
  uint32_t digits;    // a mask of the bits of a byte's number that are digits of the pass
  bool within_bytes;  // whether the pass has the three lowest digits of packed terms
  BitMeasure measure;
};

using Packets = Packet[packets_each];

template <class Stage>
__device__ void for_each_word(Packets& x, Stage stage) {
#pragma unroll
  for (uint32_t i = 0; i < 4 * packets_each; ++i)
    x[i / 4].words[i % 4] = stage(x[i / 4].words[i % 4]);
}

/// The stage that pairs a thread's words `distance` apart.
template <uint32_t distance>
__device__ void stage_across_words(Packets& x, bool wanted) {
  if (!wanted) return;
#pragma unroll
  for (uint32_t i = 0; i < 4 * packets_each; ++i) {
    if ((i & distance) != 0)
      x[i / 4].words[i % 4] ^= x[(i & ~distance) / 4].words[(i & ~distance) % 4];
  }
}

__device__ void stages_across_packets(Packets& x, uint32_t digits) {
  stage_across_words<4>(x, (digits & 1) != 0);
  stage_across_words<8>(x, (digits & 2) != 0);
  stage_across_words<16>(x, (digits & 4) != 0);
}

__device__ void stages_within_packets(Packets& x, uint32_t digits, bool within_bytes) {
  if (within_bytes) {
    for_each_word(x, [](uint32_t word) {
      word ^= word >> 1 & 0x55555555;
      word ^= word >> 2 & 0x33333333;
      return word ^ (word >> 4 & 0x0F0F0F0F);
    });
  }
  if ((digits & 1) != 0)
    for_each_word(x, [](uint32_t word) { return word ^ (word << 8 & 0xFF00FF00); });
  if ((digits & 2) != 0) for_each_word(x, [](uint32_t word) { return word ^ word << 16; });
  stage_across_words<1>(x, (digits & 4) != 0);
  stage_across_words<2>(x, (digits & 8) != 0);
}

__device__ void stages_across_lanes(Packets& x, uint32_t digits) {
#pragma unroll
  for (uint32_t distance = 1; distance < warp_size; distance *= 2) {
    if ((digits & distance) == 0) continue;
    const uint32_t upper = (thread_index() & distance) != 0 ? UINT32_MAX : 0;
    for_each_word(
        x, [&](uint32_t word) { return word ^ (shuffle_xor(whole_warp, word, distance) & upper); });
  }
}

/// Where a byte of the tile lies in the job.
__device__ uint64_t offset_of(const BinaryJob& binary, const Tile& tile, uint32_t byte) {
  return tile.offset + (byte >> binary.run_bits) * binary.job.pass.stride +
         (byte & ((1U << binary.run_bits) - 1));
}

/// Stores the tile's `bytes` from shared memory, where the output's packets begin `head` bytes
/// after the tile's.
__device__ void store_shifted(const BinaryJob& binary, const Tile& tile, uint32_t bytes,
                              uint32_t head) {
  const uint32_t run = binary.job.pass.unbroken() ? binary_tile_bytes : 1U << binary.run_bits;
#pragma unroll 1
  for (uint32_t at = 16 * thread_index(); at < bytes; at += 16 * binary_threads) {
    uint8_t* out = binary.job.out + offset_of(binary, tile, at);
    const uint32_t rest = std::min(run - (at & (run - 1)), bytes - at);
    const Packet own = swizzled_packet(at / 16);
    if ((at & (run - 1)) == 0) store_ragged(out, {0, static_cast<int>(std::min(head, rest))}, own);
    const Packet next = swizzled_packet((at + 16) % binary_tile_bytes / 16);
    store_packet(out + head, Extent::within(static_cast<int>(head), static_cast<int>(rest)),
                 shifted(own, next, head));
  }
}

__global__ void __launch_bounds__(binary_threads, tuning::resident_blocks)
    binary_kernel(const BinaryJob binary) {
  const PassJob& job = binary.job;
  const Tile tile = job.pass.tile(block_index());
  const auto bytes = static_cast<int>(tile.blocks * job.pass.span * tile.run);
  const auto extent_of = [&](uint32_t packet) {
    return Extent::within(static_cast<int>(16 * packet), bytes);
  };

  Packets x;
#pragma unroll
  for (uint32_t i = 0; i < packets_each; ++i) {
    const uint32_t packet = i * binary_threads + thread_index();
    x[i] = load_packet(job.in + offset_of(binary, tile, 16 * packet), extent_of(packet));
  }
  if (job.stages.type != TermType::bit) {
    uint32_t seen = 0;
    for_each_word(x, [&](uint32_t word) { return seen |= word, word; });
    if ((seen & 0xFEFEFEFE) != 0) store(job.bad, 1U);
  }
  stages_within_packets(x, binary.digits, binary.within_bytes);
  stages_across_lanes(x, binary.digits >> 4);
  stages_across_packets(x, binary.digits >> 12);

  // The transpose swaps bits 9 - 11 with bits 12 - 14.
  const uint32_t first = thread_index() / warp_size * binary_threads + thread_index() % warp_size;
#pragma unroll
  for (uint32_t i = 0; i < packets_each; ++i)
    swizzled_packet(i * binary_threads + thread_index()) = x[i];
  barrier();
  // Without digits for the warps, shared memory has the results already.
  if (binary.measure.out != nullptr && (binary.digits >> 9) % 8 == 0) return binary.measure.take();
#pragma unroll
  for (uint32_t i = 0; i < packets_each; ++i) x[i] = swizzled_packet(first + i * warp_size);
  stages_across_packets(x, binary.digits >> 9);

  const uint32_t head = (0 - reinterpret_cast<uintptr_t>(job.out)) % 16;
  if (binary.measure.out != nullptr || head != 0) {
#pragma unroll
    for (uint32_t i = 0; i < packets_each; ++i) swizzled_packet(first + i * warp_size) = x[i];
    barrier();
    return binary.measure.out != nullptr ? binary.measure.take()
                                         : store_shifted(binary, tile, bytes, head);
  }
#pragma unroll
  for (uint32_t i = 0; i < packets_each; ++i) {
    const uint32_t packet = first + i * warp_size;
    store_packet(job.out + offset_of(binary, tile, 16 * packet), extent_of(packet), x[i]);
  }
}

}  // namespace

cudaError_t stages_binary(const PassJob& job, const RowMeasure& measure, cudaStream_t stream) {
  assert(job.stages.prime == 2 && element_bytes(job.stages.type) == 1);
  assert(std::has_single_bit(job.pass.span) && std::has_single_bit(job.pass.run));
  assert(bytes_of(job.stages.type, job.pass.tile_terms()) <= binary_tile_bytes);
  assert(measure.out == nullptr || job.pass.stride == 1);
  BinaryJob binary{job, 0, 0, job.stages.type == TermType::bit && job.pass.stride == 1,
                   BitMeasure(measure, job, binary_threads)};
  Pass& pass = binary.job.pass;
  if (binary.within_bytes) {
    pass.span /= 8;
  } else {
    pass.stride /= terms_per_element(job.stages.type);
    pass.run /= terms_per_element(job.stages.type);
  }
  binary.run_bits = std::countr_zero(pass.run);
  binary.digits = (pass.span - 1) * pass.run;
  const Grid grid{pass.tiles(), binary_threads, binary_tile_bytes};
  const cudaError_t status = binary.measure.prepare(stream);
  return status == cudaSuccess ? launch(binary_kernel, grid, stream, binary) : status;
}

}  // namespace binomseq::gpu
