// The output of the generators: a row, seen as packets that are aligned in memory.
//
// Packet 0 is the one that holds the row's first byte, so it may begin before the row. A row is a
// sum of summands: the first is stored, and each later one is added to what is there.
#pragma once

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

/// What every generator requires.
template <class Rows>
bool is_launchable(const Rows& job) {
  return job.rows != 0 && job.count != 0 && job.count <= longest_device_window(job.type) &&
         job.rows <= most_rows(job.type, job.count);
}

/// Packets are aligned in memory, so the first may begin before its row, and a row may need one
/// more.
template <class Rows>
uint32_t packets_per_row(const Rows& job) {
  const bool aligned =
      (reinterpret_cast<uintptr_t>(job.out) | (job.rows > 1 ? job.stride_bytes : 0)) % 16 == 0;
  return divide_up<uint64_t>(bytes_of(job.type, job.count), 16) + (aligned ? 0 : 1);
}

__device__ inline Factors factors_of(const WindowRows& job, uint32_t summand) {
  Factors factors = job.factors;
  factors.columns += summand * factors.levels;
  return factors;
}

/// The packet whose i-th term is term(i).
template <TermType type, class Term>
__device__ Packet packet_of(Term term) {
  Packet result;
#pragma unroll
  for (uint32_t w = 0; w < 4; ++w) {
    const auto at = [&](uint32_t i) { return term(w * Layout<type>::per_word + i); };
    if constexpr (type == TermType::u8) {
      result.words[w] =
          pick_bytes(pick_bytes(at(0), at(1), 0x40), pick_bytes(at(2), at(3), 0x40), 0x5410);
    } else if constexpr (type == TermType::u16) {
      result.words[w] = pick_bytes(at(0), at(1), 0x5410);
    } else {
      result.words[w] = Layout<type>::word_of(at);
    }
  }
  return result;
}

template <TermType type>
class PacketRow {
  using Terms = Layout<type>;

 public:
  __device__ PacketRow(uint8_t* start, uint32_t count)
      : skew_(reinterpret_cast<uintptr_t>(start) % 16),
        packets_(reinterpret_cast<Packet*>(start - skew_)),
        count_(count) {}

  /// The position in the row of a packet's first term. For a packet that begins before the row it
  /// wraps around below zero, so that one comparison with the length rejects both ends.
  __device__ uint32_t first_term(uint32_t packet) const {
    return packet * Terms::per_packet - skew_ * 8 / Terms::bits;
  }

  __device__ uint32_t packets() const { return (bytes() + skew_ + 15) / 16; }

  /// The packets that lie wholly inside the row are first_whole() .. end_whole() - 1.
  __device__ uint32_t first_whole() const { return skew_ != 0 ? 1 : 0; }
  __device__ uint32_t end_whole() const {
    return (count_ / terms_per_element(type) * element_bytes(type) + skew_) / 16;
  }

  __device__ bool is_whole(uint32_t packet) const {
    return packet >= first_whole() && packet < end_whole();
  }

  /// The packet whose term n is term(n), and zero outside the row.
  template <class Term>
  __device__ Packet gather(uint32_t packet, Term term) const {
    const uint32_t first = first_term(packet);
    return packet_of<type>([&](uint32_t i) { return first + i < count_ ? term(first + i) : 0; });
  }

  __device__ void put_whole(uint32_t packet, Packet terms) const { store(address(packet), terms); }

  /// Stores the terms that lie inside the row, and zeros in the spare bits of its last byte.
  __device__ void put(uint32_t packet, Packet terms) const {
    if (is_whole(packet)) return put_whole(packet, terms);
    if (packet >= packets()) return;
    if constexpr (type == TermType::bit) {
      const uint32_t left = count_ - first_term(packet);
#pragma unroll
      for (uint32_t w = 0; w < 4; ++w)
        terms.words[w] &= Terms::first_terms(left - std::min(left, w * Terms::per_word));
    }
    store_packet(reinterpret_cast<uint8_t*>(address(packet)), extent(packet), terms);
  }

 protected:
  __device__ Packet* address(uint32_t packet) const { return packets_ + packet; }
  __device__ Extent extent(uint32_t packet) const {
    return Extent::within(static_cast<int>(16 * packet - skew_), static_cast<int>(bytes()));
  }

 private:
  __device__ uint32_t bytes() const {
    return type == TermType::bit ? (count_ + 7) / 8 : count_ * (Terms::bits / 8);
  }

  uint32_t skew_;
  Packet* packets_;
  uint32_t count_;
};

/// A row of a window, which is a sum.
template <TermType type>
class OutputRow : public PacketRow<type> {
  using Terms = Layout<type>;

 public:
  __device__ OutputRow(const WindowRows& job, uint32_t row)
      : PacketRow<type>(job.out + row * job.stride_bytes, job.count), job_(job), row_(row) {}

  /// Calls write(factors, whether the row holds something already) for each summand.
  template <class Write>
  __device__ void for_each_summand(Write write) const {
    const uint32_t first = job_.first_summand[row_];
    for (uint32_t summand = first; summand < job_.first_summand[row_ + 1]; ++summand)
      write(factors_of(job_, summand), summand != first || (row_ == 0 && job_.continues));
  }

  __device__ void put_summand(uint32_t packet, Packet terms, bool add) const {
    if (add) {
      const auto* old = reinterpret_cast<const uint8_t*>(this->address(packet));
      terms = sum(job_.factors.modulus, terms, load_packet(old, this->extent(packet)));
    }
    this->put(packet, terms);
  }

  /// Puts next() in every `step`th packet from `packet` up to `end`. Whole packets that are only
  /// stored have a loop of their own, without a test.
  template <class Next>
  __device__ void put_every(uint32_t packet, uint32_t step, uint32_t end, Next next,
                            bool add) const {
#pragma unroll 1
    for (; packet < end && (add || packet < this->first_whole()); packet += step)
      put_summand(packet, next(), add);
    const uint32_t end_whole = std::min(end, this->end_whole());
#pragma unroll 1
    for (; packet < end_whole; packet += step) this->put_whole(packet, next());
    if (packet < end) this->put(packet, next());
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
};

}  // namespace binomseq::gpu
