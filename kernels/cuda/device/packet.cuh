// A *packet* is 16 bytes of terms, the most that a thread loads or stores in one instruction: 128
// packed terms, or 16, 8 or 4 wider ones. Kernels move packets to get the full memory bandwidth.
//
// That instruction needs an aligned address, but rows begin and end anywhere. So a packet comes
// with an *extent*, its bytes that belong to the row, and a partial one is moved in pieces:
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

/// Packed terms as a number with the first in its highest bit, or the reverse.
__device__ inline uint32_t swap_bytes(uint32_t word) { return pick_bytes(word, 0, 0x0123); }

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

/// A partial packet as aligned pieces of 1, 2, 4 and 8 bytes: one for each bit of its length. The
/// three small ones lie in one half of the packet.
///
///     |.....1 22 88888888|      |88888888 4444 1...|
class Pieces {
 public:
  /// Whether the packet is aligned, and its extent is partial and reaches one of its ends.
  __device__ static bool fit(const uint8_t* address, Extent extent) {
    return reinterpret_cast<uintptr_t>(address) % 16 == 0 && extent.end > extent.begin &&
           (extent.begin == 0) != (extent.end == 16);
  }

  __device__ explicit Pieces(Extent extent)
      : count_(extent.end - extent.begin), is_tail_(extent.begin == 0) {}

  __device__ Packet load_from(const uint8_t* address) const {
    uint64_t large = 0;
    uint32_t word = 0;
    uint16_t pair = 0;
    uint8_t byte = 0;
    if (has(8)) large = load(reinterpret_cast<const uint64_t*>(address + offset(8)));
    if (has(4)) word = load(reinterpret_cast<const uint32_t*>(address + offset(4)));
    if (has(2)) pair = load(reinterpret_cast<const uint16_t*>(address + offset(2)));
    if (has(1)) byte = load(address + offset(1));
    const uint64_t small =
        uint64_t{word} << shift(4) | uint64_t{pair} << shift(2) | uint64_t{byte} << shift(1);
    const uint64_t low = small_are_high() ? large : small;
    const uint64_t high = small_are_high() ? small : large;
    return {{static_cast<uint32_t>(low), static_cast<uint32_t>(low >> 32),
             static_cast<uint32_t>(high), static_cast<uint32_t>(high >> 32)}};
  }

  __device__ void store_to(uint8_t* address, const Packet& packet) const {
    const uint64_t low = uint64_t{packet.words[1]} << 32 | packet.words[0];
    const uint64_t high = uint64_t{packet.words[3]} << 32 | packet.words[2];
    const uint64_t small = small_are_high() ? high : low;
    if (has(8)) store(reinterpret_cast<uint64_t*>(address + offset(8)), is_tail_ ? low : high);
    if (has(4))
      store<uint32_t>(reinterpret_cast<uint32_t*>(address + offset(4)), small >> shift(4));
    if (has(2))
      store<uint16_t>(reinterpret_cast<uint16_t*>(address + offset(2)), small >> shift(2));
    if (has(1)) store<uint8_t>(address + offset(1), small >> shift(1));
  }

 private:
  __device__ bool has(uint32_t size) const { return (count_ & size) != 0; }
  __device__ uint32_t offset(uint32_t size) const {
    return is_tail_ ? count_ & (0 - 2 * size) : 16 - (count_ & (0 - size));
  }
  __device__ uint32_t shift(uint32_t size) const { return offset(size) % 8 * 8; }
  __device__ bool small_are_high() const { return is_tail_ == has(8); }

  uint32_t count_;
  bool is_tail_;
};

// Partial and unaligned packets go out of line, so that the usual path stays short.

__device__ __noinline__ inline Packet load_ragged(const uint8_t* address, Extent extent) {
  if (Pieces::fit(address, extent)) return Pieces(extent).load_from(address);
  Packet packet{};
#pragma unroll
  for (int i = 0; i < 16; ++i) {
    if (i >= extent.begin && i < extent.end)
      packet.words[i / 4] |= uint32_t{load(address + i)} << i % 4 * 8;
  }
  return packet;
}

__device__ __noinline__ inline void store_ragged(uint8_t* address, Extent extent, Packet packet) {
  if (Pieces::fit(address, extent)) return Pieces(extent).store_to(address, packet);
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

/// The packet that begins `bytes` mod 8 into six words.
__device__ inline Packet shifted(const uint32_t (&words)[6], uint32_t bytes) {
  uint32_t kept[5];
#pragma unroll
  for (uint32_t w = 0; w < 5; ++w) kept[w] = (bytes & 4) != 0 ? words[w + 1] : words[w];
  Packet packet;
#pragma unroll
  for (uint32_t w = 0; w < 4; ++w) packet.words[w] = funnel_shift(kept[w], kept[w + 1], 8 * bytes);
  return packet;
}

/// The packet that begins `bytes` mod 16 into `low`, and goes on in `high`.
__device__ inline Packet shifted(const Packet& low, const Packet& high, uint32_t bytes) {
  const auto word = [&](uint32_t w) { return w < 4 ? low.words[w] : high.words[w - 4]; };
  uint32_t kept[6];
#pragma unroll
  for (uint32_t w = 0; w < 6; ++w) kept[w] = (bytes & 8) != 0 ? word(w + 2) : word(w);
  return shifted(kept, bytes);
}

__device__ inline Packet joined(Packet first, Packet second) {
#pragma unroll
  for (int w = 0; w < 4; ++w) first.words[w] |= second.words[w];
  return first;
}

/// The first `bytes` of `first`, and the rest of `second`. The count may lie outside 0 .. 16.
__device__ inline Packet spliced(Packet first, const Packet& second, int bytes) {
#pragma unroll
  for (int w = 0; w < 4; ++w) {
    const uint32_t mask = low_bits(std::max(8 * bytes - 32 * w, 0));
    first.words[w] = (first.words[w] & mask) | (second.words[w] & ~mask);
  }
  return first;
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
