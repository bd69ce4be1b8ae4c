// Moves a tile of unpacked terms between global and shared memory, and checks their range.
//
// With an odd p, runs begin at any address. Each lies in shared memory at the same offset mod 16 as
// in global memory, so that it moves as aligned packets. An unbroken tile counts as one run.
//
//     |...#####|########|##......|........|.#######|########|
//         <---------------- pitch --------->
//     <-> skew
//
// A load takes the packets at a run's ends whole, so the gaps hold whatever lies beside it. A store
// writes the ends in pieces of 1, 2, 4 and 8 bytes. Input and output each have their own skew.
#pragma once

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

__device__ inline uint32_t skew_of(const uint8_t* address) {
  return reinterpret_cast<uintptr_t>(address) % 16;
}

template <TermType type, uint32_t threads>
class SharedTile {
 public:
  /// `pitch` is in terms, and 0 for an unbroken tile. As bytes, it equals the stride mod 16 and
  /// exceeds a run by 15 or more, so that no packet belongs to two runs.
  __device__ SharedTile(const PassJob& job, const Tile& tile, uint32_t pitch)
      : job_(job),
        offset_(bytes_of(type, tile.offset)),
        stride_(bytes_of(type, job.pass.stride)),
        pitch_(pitch * element_bytes(type)),
        runs_(pitch == 0 ? 1 : job.pass.span),
        run_(bytes_of(type, pitch == 0 ? tile.blocks * job.pass.span * tile.run : tile.run)) {}

  /// Where the first term lies in a buffer, for `load_all` and for `store_all`.
  __device__ uint32_t input_skew() const { return skew_of(job_.in + offset_); }
  __device__ uint32_t output_skew() const {
    return (reinterpret_cast<uintptr_t>(job_.out) + offset_) % 16;
  }

  /// Sets the job's `bad` flag if a term is not below p.
  __device__ void load_all(uint8_t* buffer) const {
    const uint64_t job_bytes = job_.pass.blocks * job_.pass.span * stride_;
    const bool has_neighbours =
        offset_ >= 16 && offset_ + (runs_ - 1) * stride_ + run_ + 16 <= job_bytes;
    const uint8_t* in = job_.in + offset_;
    uint32_t bad = 0;
    for_each_packet(input_skew(), [&](int64_t from, uint32_t to, int in_run) {
      Packet packet;
      if (has_neighbours) {
        load_volatile(in + from, packet.words);  // in place, other blocks store the neighbours
      } else {
        packet = load_packet(in + from, Extent::within(in_run, static_cast<int>(run_)));
      }
      bad |= out_of_range(packet);
      *reinterpret_cast<Packet*>(buffer + to) = packet;
    });
    if (bad != 0) store(job_.bad, 1U);
  }

  __device__ void store_all(const uint8_t* buffer) const {
    uint8_t* out = job_.out + offset_;
    const uint32_t skew = output_skew();
    for_each_packet(skew, [&](int64_t to, uint32_t from, int in_run) {
      if (in_run >= 0 && in_run + 16 <= static_cast<int>(run_))
        store(reinterpret_cast<Packet*>(out + to), *reinterpret_cast<const Packet*>(buffer + from));
    });
#pragma unroll 1
    for (uint32_t run = thread_index(); run < runs_; run += threads)
      store_ends(out + run * stride_, buffer + skew + run * pitch_, (skew + run * pitch_) % 16);
  }

 private:
  /// Gives each packet that a run touches: its offsets from the tile's first term in global memory,
  /// from the buffer, and from its run.
  template <class Move>
  __device__ void for_each_packet(uint32_t skew, Move move) const {
    if (runs_ == 1) {
#pragma unroll 2
      for (uint32_t at = 16 * thread_index(); at < skew + run_; at += 16 * threads)
        move(static_cast<int>(at - skew), at, static_cast<int>(at - skew));
      return;
    }
    const Divisor packets((run_ + 30) / 16);
#pragma unroll 1
    for (uint32_t i = thread_index(); i < runs_ * packets.value(); i += threads) {
      const auto [run, packet] = packets.divide(i);
      const uint32_t start = skew + run * pitch_;
      const auto in_run = static_cast<int>(16 * packet - start % 16);
      if (in_run < static_cast<int>(run_))
        move(static_cast<int64_t>(run * stride_) + in_run, start + in_run, in_run);
    }
  }

  /// Stores what lies outside a run's whole packets: rising pieces up to the first, and falling
  /// ones after the last.
  __device__ void store_ends(uint8_t* out, const uint8_t* from, uint32_t skew) const {
    uint32_t at = 0;
    const auto piece = [&](auto zero, bool wanted) {
      using Piece = decltype(zero);
      if (!wanted || at + sizeof(Piece) > run_) return;
      store(reinterpret_cast<Piece*>(out + at), *reinterpret_cast<const Piece*>(from + at));
      at += sizeof(Piece);
    };
    piece(uint8_t{}, ((skew + at) & 1) != 0);
    piece(uint16_t{}, ((skew + at) & 2) != 0);
    piece(uint32_t{}, ((skew + at) & 4) != 0);
    piece(uint64_t{}, ((skew + at) & 8) != 0);
    at += (run_ - at) / 16 * 16;
    piece(uint64_t{}, true);
    piece(uint32_t{}, true);
    piece(uint16_t{}, true);
    piece(uint8_t{}, true);
  }

  /// Not zero if a term is p or more. For bytes below 128, adding 128 - p shows it in the top bit;
  /// a byte that carries into the next has that bit already.
  __device__ uint32_t out_of_range(const Packet& packet) const {
    const uint32_t p = job_.stages.prime;
    const uint32_t excess = ((256 - p) & 0x7F) * 0x01010101;
    uint32_t bad = 0;
    if (type != TermType::u8) {
#pragma unroll
      for (uint32_t i = 0; i < Layout<type>::per_packet; ++i) {
        constexpr uint32_t each = Layout<type>::per_word;
        bad = std::max(bad, Layout<type>::term(packet.words[i / each], i % each));
      }
      return bad >= p ? 1 : 0;
    }
    if (p < 128) {
      for (const uint32_t word : packet.words) bad |= word | (word + excess);
    } else {
      for (const uint32_t word : packet.words) bad |= word & ((word & 0x7F7F7F7F) + excess);
    }
    return bad & 0x80808080;
  }

  const PassJob& job_;
  uint64_t offset_;  // this and the next ones in bytes
  uint64_t stride_;
  uint32_t pitch_;
  uint32_t runs_;
  uint32_t run_;
};

}  // namespace binomseq::gpu
