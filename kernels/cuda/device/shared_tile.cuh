// Moves a tile of unpacked terms between global and shared memory, and checks their range.
//
// With an odd p, runs begin at any address. Each is placed in shared memory at the same offset
// mod 16 as in global memory, so that all but its ends move as aligned packets. Zeros fill the
// gaps:
//
//     |...#####|########|##......|........|.#######|########|
//         <---------------- pitch --------->
//     <-> skew
#pragma once

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {

/// How a pass's tiles lie in shared memory. An unbroken tile counts as one run.
struct TileShape {
  TileShape(const Pass& pass, TermType type)
      : runs(pass.unbroken() ? 1 : pass.span),
        pitch(pitch_of(bytes_of(type, pass.unbroken() ? pass.tile_terms() : pass.run),
                       bytes_of(type, pass.stride))),
        stride(pass.unbroken() ? pass.stride : pitch.value() / element_bytes(type)) {}

  BINOMSEQ_HOST_DEVICE uint32_t bytes() const { return round_up(runs * pitch.value() + 15, 16U); }

  uint32_t runs;
  Divisor pitch;    ///< bytes from run to run; the gap keeps any packet to one run
  uint32_t stride;  ///< elements between the terms of the pass's lowest digit

 private:
  static uint32_t pitch_of(uint64_t run, uint64_t stride) { return run + 16 + (stride - run) % 16; }
};

template <TermType type>
class SharedTile {
 public:
  __device__ SharedTile(const PassJob& job, const TileShape& shape, uint64_t index)
      : job_(job), shape_(shape) {
    const Tile tile = job.pass.tile(index);
    run_ = tile.run;
    terms_ = tile.blocks * job.pass.span * tile.run;
    offset_ = bytes_of(type, tile.offset);
    run_bytes_ = static_cast<int>(bytes_of(type, shape.runs == 1 ? terms_ : run_));
    skew_ = reinterpret_cast<uintptr_t>(job.in + offset_) % 16;
    count_ = job.pass.unbroken() ? terms_ : shape.runs * shape.stride;
  }

  __device__ Element<type>* elements() const {
    return reinterpret_cast<Element<type>*>(shared_memory() + skew_);
  }

  /// `count` is the tile's elements with the gaps, `terms` without them, and `run` those of one
  /// run.
  __device__ uint32_t count() const { return count_; }
  __device__ uint32_t terms() const { return terms_; }
  __device__ uint32_t run() const { return run_; }

  /// Sets the job's `bad` flag if a term is not below p, and ends with a barrier.
  __device__ void load_all() const {
    uint32_t bad = 0;
    for_each_packet([&](uint64_t offset, Extent extent, Packet& place) {
      const Packet packet = load_packet(job_.in + offset, extent);
      for (const uint32_t word : packet.words) bad |= out_of_range(word);
      place = packet;
    });
    if (bad != 0) store(job_.bad, 1U);
    barrier();
  }

  __device__ void store_all() const {
    for_each_packet([&](uint64_t offset, Extent extent, const Packet& place) {
      store_packet(job_.out + offset, extent, place);
    });
  }

 private:
  template <class Move>
  __device__ void for_each_packet(Move move) const {
    const uint32_t bytes = skew_ + count_ * element_bytes(type);
#pragma unroll 2
    for (uint32_t at = 16 * thread_index(); at < bytes; at += 16 * tuning::staged_threads) {
      const Division last_byte = shape_.pitch.divide(at + 15 - skew_);
      const int in_run = static_cast<int>(last_byte.remainder) - 15;
      move(offset_ + last_byte.quotient * bytes_of(type, job_.pass.stride) + in_run,
           Extent::within(in_run, last_byte.quotient < shape_.runs ? run_bytes_ : 0),
           *reinterpret_cast<Packet*>(shared_memory() + at));
    }
  }

  /// Not zero if a term is p or more. For bytes below 128, adding 128 - p shows it in the top bit.
  __device__ uint32_t out_of_range(uint32_t word) const {
    const uint32_t p = job_.stages.prime;
    if (type == TermType::u8) {
      const uint32_t carries = (word & 0x7F7F7F7F) + ((256 - p) & 0x7F) * 0x01010101;
      return (p < 128 ? word | carries : word & carries) & 0x80808080;
    }
    return Layout<type>::word_of(
        [&](uint32_t i) { return Layout<type>::term(word, i) >= p ? 1U : 0U; });
  }

  const PassJob& job_;
  const TileShape& shape_;
  uint64_t offset_;
  int run_bytes_;
  uint32_t skew_;
  uint32_t count_;
  uint32_t terms_;
  uint32_t run_;
};

}  // namespace binomseq::gpu
