// Moves a tile of unpacked terms between global and shared memory, and checks their range.
//
// With an odd p, runs begin at any address. Each lies in shared memory at the same offset mod 16 as
// in global memory, so that it moves as aligned packets. An unbroken tile counts as one run.
//
//     |...#####|########|##......|........|.#######|########|
//         <---------------- pitch --------->
//     <-> skew
//
// A load takes the packets at a run's ends whole, unless another block may be writing beside it. A
// store writes the ends in pieces of 1, 2, 4 and 8 bytes. Input and output each have their own
// skew.
#pragma once

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

/// A pass's tiles in bytes. Tiles that lie side by side form a *rank*: those of one block of the
/// pass, or all of them if they are unbroken. The last of a rank may have shorter runs.
struct TileLayout {
  /// The pitch comes in terms, and is 0 for unbroken tiles. As bytes, it equals the stride mod 16
  /// and exceeds a run by 15 or more, so that no packet belongs to two runs.
  TileLayout(const Pass& pass, TermType type, uint32_t pitch_terms)
      : stride(
            bytes_of(type, pitch_terms == 0 ? pass.blocks * pass.span * pass.stride : pass.stride)),
        pitch(bytes_of(type, pitch_terms)),
        runs(pitch == 0 ? 1 : pass.span),
        run(bytes_of(type, pitch == 0 ? pass.tile_terms() : pass.run)),
        last_run((stride - 1) % run + 1),
        across(divide_up<uint64_t>(stride, run)),
        packets((run + 30) / 16),
        rank_bytes(runs * stride),
        room(bytes_of(type, pass.blocks * pass.span * pass.stride) - (runs - 1) * stride) {}

  uint64_t stride;
  uint32_t pitch;
  uint32_t runs;
  uint32_t run;
  uint32_t last_run;
  Divisor across;   ///< the tiles in a rank
  Divisor packets;  ///< the most that a run touches
  uint64_t rank_bytes;
  uint64_t room;  ///< where a tile's first run ends if its last ends with the job
};

template <TermType type, uint32_t threads>
class SharedTile {
 public:
  __device__ SharedTile(const PassJob& job, const TileLayout& layout, uint32_t index)
      : job_(job), layout_(layout), rest_((0 - job.stages.prime) % 128 * 0x01010101) {
    const Division at = layout.across.divide(index);
    offset_ = at.quotient * layout.rank_bytes + uint64_t{at.remainder} * layout.run;
    is_last_ = at.remainder + 1 == layout.across.value();
    run_ = is_last_ ? layout.last_run : layout.run;
  }

  __device__ bool is_last() const { return is_last_; }

  /// Where the first term lies in a buffer, for `load_all` and for `store_all`.
  __device__ uint32_t input_skew() const { return skew_in(job_.in); }
  __device__ uint32_t output_skew() const { return skew_in(job_.out); }

  /// Sets the job's `bad` flag if a term is not below p.
  __device__ void load_all(uint32_t buffer) const {
    uint32_t bad = 0;
    if (job_.in == job_.out || offset_ < 16 || offset_ + run_ + 16 > layout_.room) {
      load_exactly(buffer, bad);
    } else if (job_.in_range) {
      load_with_neighbours(buffer, [](const Packet& /*packet*/) {});
    } else if (type == TermType::u8 && job_.stages.prime < 128) {
      load_with_neighbours(buffer, [&](const Packet& packet) { bad |= excess<true>(packet); });
    } else {
      load_with_neighbours(buffer, [&](const Packet& packet) { bad |= excess<false>(packet); });
    }
    if ((bad & 0x80808080) != 0) store(job_.bad, 1U);
  }

  __device__ void store_all(uint32_t buffer) const {
    uint8_t* out = job_.out + offset_;
    const uint32_t skew = output_skew();
    for_each_packet<true>(out, buffer, [](uint8_t* to, const Packet& place, int /*in_run*/) {
      store(reinterpret_cast<Packet*>(to), place);
    });
#pragma unroll 1
    for (uint32_t run = thread_index(); run < layout_.runs; run += threads) {
      const uint32_t from = buffer + skew + run * layout_.pitch;
      store_ends(out + run * layout_.stride, shared_at<uint8_t>(from), from % 16);
    }
  }

 private:
  __device__ uint32_t skew_in(const uint8_t* terms) const {
    return (reinterpret_cast<uintptr_t>(terms) + offset_) % 16;
  }

  template <class Check>
  __device__ void load_with_neighbours(uint32_t buffer, Check check) const {
    for_each_packet<false>(job_.in + offset_, buffer,
                           [&](const uint8_t* from, Packet& place, int /*in_run*/) {
                             const Packet packet = load(reinterpret_cast<const Packet*>(from));
                             check(packet);
                             place = packet;
                           });
  }

  /// For work in place, and for the tiles at the job's ends, whose packets may reach outside it.
  __device__ void load_exactly(uint32_t buffer, uint32_t& bad) const {
    for_each_packet<false>(
        job_.in + offset_, buffer, [&](const uint8_t* from, Packet& place, int in_run) {
          const Packet packet = load_packet(from, Extent::within(in_run, static_cast<int>(run_)));
          bad |= job_.stages.prime < 128 ? excess<true>(packet) : excess<false>(packet);
          place = packet;
        });
  }

  /// Gives each packet that a run touches, or only those that it fills: its place in global and in
  /// shared memory, and its offset from the run. Runs that are 16 apart have the same skew, so a
  /// thread finds a packet in one of the first 16, and then only adds.
  template <bool only_whole, class Byte, class Move>
  __device__ void for_each_packet(Byte* tile, uint32_t buffer, Move move) const {
    const uint32_t first = buffer + reinterpret_cast<uintptr_t>(tile) % 16;
    const int lowest = only_whole ? 0 : -15;
    const int highest = static_cast<int>(run_) - (only_whole ? 16 : 1);
    if (layout_.runs == 1) {
      int in_run = static_cast<int>(16 * thread_index() - first % 16);
      if (in_run < lowest) in_run += 16 * threads;
      Byte* global = tile + in_run;
      Packet* place = shared_at<Packet>(first + in_run);
      const int count = (highest - in_run + 16 * int{threads}) / (16 * int{threads});
#pragma unroll 4
      for (int i = 0; i < count; ++i, global += 16 * threads, place += threads)
        move(global, *place, in_run + i * 16 * int{threads});
      return;
    }
    const uint32_t end = first + layout_.runs * layout_.pitch;
    const uint32_t count = (layout_.runs < 16 ? layout_.runs : 16) * layout_.packets.value();
#pragma unroll 1
    for (uint32_t i = thread_index(); i < count; i += threads) {
      const auto [run, packet] = layout_.packets.divide(i);
      uint32_t start = first + run * layout_.pitch;
      const auto in_run = static_cast<int>(16 * packet - start % 16);
      if (in_run < lowest || in_run > highest) continue;
      Byte* global = tile + run * layout_.stride + in_run;
#pragma unroll 2
      for (; start < end; start += 16 * layout_.pitch, global += 16 * layout_.stride)
        move(global, *shared_at<Packet>(start + in_run), in_run);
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

  /// The top bit of some byte is set if a term is p or more. For bytes below 128, adding 128 - p
  /// shows it; one that carries into the next has that bit already.
  template <bool below_128>
  __device__ uint32_t excess(const Packet& packet) const {
    uint32_t bad = 0;
    if constexpr (type == TermType::u8) {
      for (const uint32_t word : packet.words)
        bad |= below_128 ? word | (word + rest_) : word & ((word & 0x7F7F7F7F) + rest_);
      return bad;
    } else {
      constexpr uint32_t each = Layout<type>::per_word;
#pragma unroll
      for (uint32_t i = 0; i < 4 * each; ++i)
        bad = std::max(bad, Layout<type>::term(packet.words[i / each], i % each));
      return bad >= job_.stages.prime ? 0x80 : 0;
    }
  }

  const PassJob& job_;
  const TileLayout& layout_;
  uint32_t rest_;  // in each byte, from p to the next multiple of 128
  uint64_t offset_;
  uint32_t run_;
  bool is_last_;
};

}  // namespace binomseq::gpu
