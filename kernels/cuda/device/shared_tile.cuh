// Moves a tile of unpacked terms between global and shared memory, and checks their range.
//
// With an odd p, runs begin at any address, but a packet moves only to and from an aligned one. So
// `fetch` copies each *range*, which is a run or all runs of an unbroken tile, to the same offset
// mod 16 in shared memory. `align` then makes the table of factor_plan.hpp from that, and
// `store` gathers each packet of the output from the table:
//
//     global      |.....aaa|aaabbbbb|bcccccc.|
//     fetched     |.....aaa|aaabbbbb|bcccccc.|
//     aligned     |aaaaaabb|bbbbbbcc|cccccc00|
//     global      |.aaaaaab|bbbbbccc|ccc.....|
//
// No byte outside the tile is touched, since other blocks may be working in place beside it.
#pragma once

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

/// A pass's tiles in bytes. Tiles that lie side by side form a *rank*: those of one block of the
/// pass, or all of them if they are unbroken. The last of a rank may have shorter ranges.
struct TileLayout {
  TileLayout(const Pass& pass, TermType type, const FactorPlan& plan)
      : unbroken(plan.unbroken),
        runs(plan.runs),
        run(plan.run),
        pitch(plan.pitch),
        stride(unbroken ? run : bytes_of(type, pass.stride)),
        packets(divide_up(run, 16U)),
        runs_at_once(plan.threads / packets.value()),
        range(unbroken ? runs * run : run),
        ranks(unbroken ? 1 : pass.blocks),
        rank_bytes(bytes_of(type, pass.blocks / ranks * pass.span * pass.stride)),
        last_range(((unbroken ? rank_bytes : stride) - 1) % range + 1),
        across(divide_up<uint64_t>(unbroken ? rank_bytes : stride, range)),
        turns(unbroken ? divide_up(range, 16 * plan.threads) : divide_up(runs, runs_at_once)) {}

  uint64_t tiles() const { return ranks * across.value(); }

  bool unbroken;
  uint32_t runs;
  uint32_t run;
  uint32_t pitch;
  uint64_t stride;        ///< from one run to the next in global memory
  SmallDivisor packets;   ///< in a run of the table; no more than a block has threads
  uint32_t runs_at_once;  ///< that a block takes, with a thread to a packet

  uint32_t range;
  uint64_t ranks;
  uint64_t rank_bytes;
  uint32_t last_range;
  Divisor across;  ///< the tiles in a rank
  uint32_t turns;  ///< the packets that a thread fetches, at most
};

/// The 16 bytes at any address of shared memory. It reads the 24 aligned bytes around them: whole
/// packets would cost more instructions, and single words more bank conflicts.
__device__ inline Packet unaligned_packet(uint32_t address) {
  const uint2* pairs = shared_at<uint2>(address / 8 * 8);
  const uint2 a = pairs[0];
  const uint2 b = pairs[1];
  const uint2 c = pairs[2];
  return shifted({a.x, a.y, b.x, b.y, c.x, c.y}, address);
}

struct PacketCopy {
  bool wanted;
  uint32_t to;
  const uint8_t* from;
};

/// Makes the copies to shared memory that next() gives, with many in flight. It calls that at least
/// `count` times. Before sm_80 the packets wait in registers.
template <class Next>
__device__ void copy_packets(uint32_t count, Next next) {
  if constexpr (architecture >= 80) {
#pragma unroll 2
    for (uint32_t i = 0; i < count; ++i) {
      if (const PacketCopy copy = next(); copy.wanted) cp_async(copy.to, copy.from);
    }
  } else {
    constexpr uint32_t batch = 4;
#pragma unroll 1
    for (uint32_t first = 0; first < count; first += batch) {
      PacketCopy copies[batch];
      Packet held[batch] = {};
#pragma unroll
      for (uint32_t i = 0; i < batch; ++i) {
        copies[i] = next();
        if (copies[i].wanted) held[i] = load(reinterpret_cast<const Packet*>(copies[i].from));
      }
#pragma unroll
      for (uint32_t i = 0; i < batch; ++i) {
        store_shared_if(copies[i].wanted, copies[i].to, held[i].words);
      }
    }
  }
}

template <TermType type>
class SharedTile {
 public:
  __device__ SharedTile(const PassJob& job, const TileLayout& layout, uint32_t index)
      : job_(job), layout_(layout), own_(layout.packets.divide(thread_index())) {
    const Division at = layout.across.divide(index);
    offset_ = at.quotient * layout.rank_bytes + uint64_t{at.remainder} * layout.range;
    range_ = static_cast<int>(at.remainder + 1 == layout.across.value() ? layout.last_range
                                                                        : layout.range);
    if (own_.quotient >= layout.runs_at_once) own_.quotient = layout.runs;
  }

  /// What `align` reads beside the tile's terms becomes zeros.
  __device__ void fetch(uint32_t buffer) const {
    const uint8_t* terms = job_.in + offset_;
    layout_.unbroken ? fetch_range(terms, buffer) : fetch_runs(terms, buffer);
    for_each_end(terms, [&](const uint8_t* packet, uint32_t range, int at, Extent extent) {
      const uint32_t to = buffer + range * layout_.pitch + (at + 15) / 16 * 16;
      *shared_at<Packet>(to) = load_ragged(packet, extent);
    });
    if constexpr (architecture >= 80) cp_async_wait();
  }

  /// Sets the job's `bad` flag if a term is not below p. The padding gets zeros or other terms.
  __device__ void align(uint32_t fetched, uint32_t buffer) const {
    const uint32_t p = job_.stages.prime;
    const uint32_t bad = type == TermType::u8 && p < 128 ? align<true>(fetched, buffer)
                                                         : align<false>(fetched, buffer);
    if ((bad & 0x80808080) != 0) gpu::store(job_.bad, 1U);
  }

  __device__ void store(uint32_t buffer) const {
    uint8_t* terms = job_.out + offset_;
    store_within_runs(terms, buffer);
    if (layout_.unbroken) store_between_runs(terms, buffer);
    for_each_end(terms, [&](uint8_t* packet, uint32_t range, int at, Extent extent) {
      const uint32_t run = layout_.unbroken ? std::max(at, 0) / layout_.run : 0;
      const auto in_run = static_cast<int>(at - run * layout_.run);
      store_ragged(packet, extent, gather(buffer + (range + run) * layout_.pitch, in_run));
    });
  }

 private:
  /// From an address to the next aligned one.
  __device__ static int head_of(const uint8_t* address) {
    return static_cast<int>((0 - static_cast<uint32_t>(reinterpret_cast<uintptr_t>(address))) % 16);
  }

  __device__ void fetch_range(const uint8_t* terms, uint32_t buffer) const {
    const int head = head_of(terms);
    const int step = static_cast<int>(16 * block_threads());
    const uint32_t start = buffer + (16 - head) % 16;
    int at = head + static_cast<int>(16 * thread_index());
    copy_packets(layout_.turns, [&] {
      const PacketCopy copy{at + 16 <= range_, start + at, terms + at};
      at += step;
      return copy;
    });
    at = range_ + head_of(terms + range_) + static_cast<int>(16 * thread_index());
    for (; at < static_cast<int>(layout_.range) + 16; at += step)
      *shared_at<Packet>(start + at) = {};
  }

  __device__ void fetch_runs(const uint8_t* terms, uint32_t buffer) const {
    uint32_t run = own_.quotient;
    const uint8_t* start = terms + run * layout_.stride;
    copy_packets(layout_.turns, [&] {
      const int at = head_of(start) + static_cast<int>(16 * own_.remainder);
      const PacketCopy copy{run < layout_.runs && at + 16 <= range_,
                            buffer + run * layout_.pitch + (at + 15) / 16 * 16, start + at};
      if (run < layout_.runs && at >= range_) *shared_at<Packet>(copy.to) = {};
      run += layout_.runs_at_once;
      start += layout_.runs_at_once * layout_.stride;
      return copy;
    });
  }

  template <bool below_128>
  __device__ uint32_t align(uint32_t fetched, uint32_t buffer) const {
    const uint32_t step = layout_.unbroken ? layout_.run : layout_.pitch;
    const uint32_t drift = layout_.unbroken ? 0 : layout_.stride;
    uint32_t skew = reinterpret_cast<uintptr_t>(job_.in) + offset_ + own_.quotient * drift;
    uint32_t from = fetched + own_.quotient * step + 16 * own_.remainder;
    uint32_t to = buffer + own_.quotient * layout_.pitch + 16 * own_.remainder;
    const uint32_t end = buffer + layout_.runs * layout_.pitch;
    const uint32_t to_step = layout_.runs_at_once * layout_.pitch;
    uint32_t bad = 0;
#pragma unroll 1
    for (; to < end; to += 2 * to_step) {
      // Two packets at a time hide the latency of shared memory. The last may be taken twice.
      const uint32_t more = to + to_step < end ? layout_.runs_at_once : 0;
      const Packet first = unaligned_packet(from + skew % 16);
      const Packet second = unaligned_packet(from + more * step + (skew + more * drift) % 16);
      bad |= excess<below_128>(first) | excess<below_128>(second);
      *shared_at<Packet>(to) = first;
      *shared_at<Packet>(to + more * layout_.pitch) = second;
      skew += 2 * layout_.runs_at_once * drift;
      from += 2 * layout_.runs_at_once * step;
    }
    return bad;
  }

  /// The packets of the output that lie wholly in one run.
  __device__ void store_within_runs(uint8_t* terms, uint32_t buffer) const {
    const uint32_t advance = layout_.unbroken ? layout_.run : 0;
    uint8_t* place = terms + own_.quotient * layout_.stride + 16 * own_.remainder;
    uint32_t from = buffer + own_.quotient * layout_.pitch + 16 * own_.remainder;
    // The longest head with which this thread's packet ends in its run, and in the tile.
    const auto in_run = static_cast<int>(layout_.run - 16 * own_.remainder - 16);
    auto in_range = static_cast<int>(range_ - own_.quotient * advance - 16 * own_.remainder - 16);
    const uint32_t end = buffer + layout_.runs * layout_.pitch;
    const uint32_t from_step = layout_.runs_at_once * layout_.pitch;
    const uint64_t place_step = layout_.runs_at_once * layout_.stride;
    const auto range_step = static_cast<int>(layout_.runs_at_once * advance);
#pragma unroll 1
    for (; from < end; from += 2 * from_step) {
      const bool more = from + from_step < end;
      const int heads[] = {head_of(place), head_of(place + place_step)};
      const Packet first = unaligned_packet(from + heads[0]);
      const Packet second = unaligned_packet(from + (more ? from_step : 0) + heads[1]);
      if (heads[0] <= std::min(in_run, in_range))
        gpu::store(reinterpret_cast<Packet*>(place + heads[0]), first);
      if (more && heads[1] <= std::min(in_run, in_range - range_step))
        gpu::store(reinterpret_cast<Packet*>(place + place_step + heads[1]), second);
      place += 2 * place_step;
      in_range -= 2 * range_step;
    }
  }

  /// The packets of an unbroken tile that hold the end of one run and the start of the next.
  __device__ void store_between_runs(uint8_t* terms, uint32_t buffer) const {
#pragma unroll 1
    for (uint32_t run = thread_index(); run + 1 < layout_.runs; run += block_threads()) {
      const auto end = static_cast<int>((run + 1) * layout_.run);
      const int head = head_of(terms + end);
      if (head == 0 || end + head > range_) continue;
      gpu::store(reinterpret_cast<Packet*>(terms + end + head - 16),
                 gather(buffer + run * layout_.pitch, static_cast<int>(layout_.run) + head - 16));
    }
  }

  /// The packet that begins `at` bytes into the run at `start`, and goes on in the next run.
  __device__ Packet gather(uint32_t start, int at) const {
    const int left = static_cast<int>(layout_.run) - at;
    return spliced(unaligned_packet(start + at),
                   unaligned_packet(start + layout_.pitch - std::min(left, 16)), left);
  }

  /// Calls move(packet, range, its offset in the range, extent) for the partial packets at the ends
  /// of each range.
  template <class Byte, class Move>
  __device__ void for_each_end(Byte* terms, Move move) const {
#pragma unroll 1
    for (uint32_t i = thread_index(); i < (layout_.unbroken ? 2 : 2 * layout_.runs);
         i += block_threads()) {
      Byte* start = terms + i / 2 * layout_.stride;
      const uint32_t skew = reinterpret_cast<uintptr_t>(start) % 16;
      const uint32_t packet = i % 2 == 0 ? 0 : (skew + range_ - 1) / 16;
      const auto at = static_cast<int>(16 * packet - skew);
      const Extent extent = Extent::within(at, range_);
      if (extent.end - extent.begin != 16 && (i % 2 == 0 || packet != 0))
        move(start + at, i / 2, at, extent);
    }
  }

  /// The top bit of some byte is set if a term is p or more. For bytes below 128, adding 128 - p
  /// shows it; one that carries into the next has that bit already.
  template <bool below_128>
  __device__ uint32_t excess(const Packet& packet) const {
    const uint32_t p = job_.stages.prime;
    uint32_t bad = 0;
    if constexpr (type == TermType::u8) {
      const uint32_t rest = (0 - p) % 128 * 0x01010101;
      for (const uint32_t word : packet.words)
        bad |= below_128 ? word | (word + rest) : word & ((word & 0x7F7F7F7F) + rest);
      return bad;
    } else {
      constexpr uint32_t each = Layout<type>::per_word;
#pragma unroll
      for (uint32_t i = 0; i < 4 * each; ++i)
        bad = std::max(bad, Layout<type>::term(packet.words[i / each], i % each));
      return bad >= p ? 0x80 : 0;
    }
  }

  const PassJob& job_;
  const TileLayout& layout_;
  Division own_;  // this thread's first run, and its packet in each of its runs
  uint64_t offset_;
  int range_;
};

}  // namespace binomseq::gpu
