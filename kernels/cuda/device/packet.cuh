// A *packet* is 16 bytes of terms, the most that a thread loads or stores in one instruction: 128
// packed terms, or 16, 8 or 4 wider ones. Kernels move packets to get the full memory bandwidth.
//
// That instruction needs an aligned address, but rows begin and end anywhere. So a packet comes
// with an *extent*, its bytes that belong to the row, and a partial one is moved byte by byte:
//
//     memory   |.....###########|################|#########.......|
//     extent        5 .. 15           0 .. 15       0 .. 8
#pragma once

#include <tuple>

#include "kernels/common/modulus.hpp"
#include "kernels/cuda/device/platform.cuh"

namespace binomseq::gpu {

struct alignas(16) Packet {
  uint32_t words[4];
};

/// How terms lie in a 32-bit word.
template <TermType type>
struct Layout {
  static constexpr uint32_t bits = 8 * element_bytes(type) / terms_per_element(type);
  static constexpr uint32_t per_word = 32 / bits;
  static constexpr uint32_t per_packet = 4 * per_word;

  /// The lowest bit of term i. Packed terms fill each byte from its highest bit down.
  __device__ static uint32_t shift(uint32_t i) { return type == TermType::bit ? i ^ 7 : i * bits; }
  __device__ static uint32_t term(uint32_t word, uint32_t i) {
    return word >> shift(i) & (UINT32_MAX >> (32 - bits));
  }

  /// The word whose i-th term is term(i).
  template <class Term>
  __device__ static uint32_t word_of(Term term) {
    uint32_t word = 0;
#pragma unroll(per_word <= 4 ? per_word : 1)
    for (uint32_t i = 0; i < per_word; ++i) word |= term(i) << shift(i);
    return word;
  }

  /// The bits of a word's first `count` terms.
  __device__ static uint32_t first_terms(uint32_t count) {
    if (count >= per_word) return UINT32_MAX;
    const uint32_t whole_bytes = count * bits / 8 * 8;
    return ((1U << whole_bytes) - 1) | (0xFF00U >> count * bits % 8 & 0xFF) << whole_bytes;
  }
};

/// The bytes of a packet that belong to the job: begin .. end - 1.
struct Extent {
  int begin;
  int end;

  /// For a packet that begins `offset` bytes into a run of `size`.
  __device__ static Extent within(int offset, int size) {
    return {offset < 0 ? -offset : 0, size - offset < 16 ? size - offset : 16};
  }
};

__device__ inline bool is_whole(const uint8_t* address, Extent extent) {
  return extent.end - extent.begin == 16 && reinterpret_cast<uintptr_t>(address) % 16 == 0;
}

// Ragged and unaligned packets go byte by byte, out of line, so that the usual path stays short.

__device__ __noinline__ inline Packet load_ragged(const uint8_t* address, Extent extent) {
  Packet packet{};
#pragma unroll
  for (int i = 0; i < 16; ++i) {
    if (i >= extent.begin && i < extent.end)
      packet.words[i / 4] |= uint32_t{load(address + i)} << i % 4 * 8;
  }
  return packet;
}

__device__ __noinline__ inline void store_ragged(uint8_t* address, Extent extent, Packet packet) {
#pragma unroll
  for (int i = 0; i < 16; ++i) {
    if (i >= extent.begin && i < extent.end)
      store(address + i, static_cast<uint8_t>(packet.words[i / 4] >> i % 4 * 8));
  }
}

/// Bytes outside the extent are not touched, and read as zeros.
__device__ inline Packet load_packet(const uint8_t* address, Extent extent) {
  return is_whole(address, extent) ? load(reinterpret_cast<const Packet*>(address))
                                   : load_ragged(address, extent);
}

__device__ inline void store_packet(uint8_t* address, Extent extent, const Packet& packet) {
  if (is_whole(address, extent)) return store(reinterpret_cast<Packet*>(address), packet);
  store_ragged(address, extent, packet);
}

/// Calls `visit` with the type as a constant.
template <class Visit>
cudaError_t with_type(TermType type, Visit visit) {
  switch (type) {
    case TermType::bit:
      return visit(std::integral_constant<TermType, TermType::bit>{});
    case TermType::u8:
      return visit(std::integral_constant<TermType, TermType::u8>{});
    case TermType::u16:
      return visit(std::integral_constant<TermType, TermType::u16>{});
    case TermType::u32:
      return visit(std::integral_constant<TermType, TermType::u32>{});
  }
  __builtin_unreachable();
}

/// The unsigned integer that is as wide as an element.
template <TermType type>
using Element =
    std::tuple_element_t<element_bytes(type) / 2, std::tuple<uint8_t, uint16_t, uint32_t>>;

}  // namespace binomseq::gpu
