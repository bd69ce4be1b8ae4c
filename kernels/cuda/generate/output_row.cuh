// The output of the three generators: a row, seen as packets that are aligned in memory.
//
// Packet 0 is the one that holds the row's first byte, so it may begin before the row. A row is a
// sum of summands: the first is stored, and each later one is added to what is there.
#pragma once

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

/// What every generator requires. The bound keeps counts of terms and bytes within an int.
inline bool is_launchable(const WindowRows& job) {
  return job.rows != 0 && job.count != 0 && uint64_t{job.rows} * job.count <= longest_device_window;
}

/// Packets are aligned in memory, so the first may begin before its row, and a row may need one
/// more.
inline uint32_t packets_per_row(const WindowRows& job) {
  const bool aligned =
      (reinterpret_cast<uintptr_t>(job.out) | (job.rows > 1 ? job.stride_bytes : 0)) % 16 == 0;
  return divide_up<uint64_t>(bytes_of(job.type, job.count), 16) + (aligned ? 0 : 1);
}

template <TermType type>
class OutputRow {
  using Terms = Layout<type>;

 public:
  __device__ OutputRow(const WindowRows& job, uint32_t row)
      : job_(job),
        row_(row),
        start_(job.out + row * job.stride_bytes),
        skew_(static_cast<int>(reinterpret_cast<uintptr_t>(start_) % 16)),
        bytes_(static_cast<int>(bytes_of(type, job.count))) {}

  /// Calls write(factors, whether the row holds something already) for each summand.
  template <class Write>
  __device__ void for_each_summand(Write write) const {
    const uint32_t first = job_.first_summand[row_];
    for (uint32_t summand = first; summand < job_.first_summand[row_ + 1]; ++summand) {
      Factors factors = job_.factors;
      factors.columns += summand * factors.levels;
      write(factors, summand != first || (row_ == 0 && job_.continues));
    }
  }

  /// The position in the row of a packet's first term. For a packet that begins before the row it
  /// wraps around below zero, so that one comparison with the length rejects both ends.
  __device__ uint32_t first_term(uint32_t packet) const {
    return packet * Terms::per_packet - skew_ * 8 / Terms::bits;
  }

  /// The packets that lie wholly inside the row are first_whole() .. end_whole() - 1.
  __device__ uint32_t first_whole() const { return skew_ != 0 ? 1 : 0; }
  __device__ uint32_t end_whole() const {
    return (job_.count / terms_per_element(type) * element_bytes(type) + skew_) / 16;
  }

  /// The packet whose term n is term(n), and zero outside the row.
  template <class Term>
  __device__ Packet gather(uint32_t packet, Term term) const {
    Packet result;
#pragma unroll
    for (uint32_t w = 0; w < 4; ++w) {
      const uint32_t first = first_term(packet) + w * Terms::per_word;
      result.words[w] =
          Terms::word_of([&](uint32_t i) { return first + i < job_.count ? term(first + i) : 0; });
    }
    return result;
  }

  __device__ void put(uint32_t packet, Packet terms, bool add) const {
    const int offset = static_cast<int>(16 * packet) - skew_;
    const Extent extent = Extent::within(offset, bytes_);
    if (add) terms = sum(job_.factors.modulus, terms, load_packet(start_ + offset, extent));
    store_packet(start_ + offset, extent, terms);
  }

  __device__ void put_whole(uint32_t packet, Packet terms, bool add) const {
    Packet* address = reinterpret_cast<Packet*>(start_ - skew_) + packet;
    store(address, add ? sum(job_.factors.modulus, terms, load(address)) : terms);
  }

 private:
  __device__ __noinline__ static Packet sum(Modulus modulus, Packet a, Packet b) {
#pragma unroll
    for (uint32_t w = 0; w < 4; ++w) {
      const uint32_t x = a.words[w];
      const uint32_t y = b.words[w];
      a.words[w] = type == TermType::bit ? x ^ y : Terms::word_of([&](uint32_t i) {
        return modulus.add(Terms::term(x, i), Terms::term(y, i));
      });
    }
    return a;
  }

  const WindowRows& job_;
  uint32_t row_;
  uint8_t* start_;
  int skew_;
  int bytes_;
};

}  // namespace binomseq::gpu
