// The inner loop of dense.cu. A *line* is the terms that are transformed
// together. A thread keeps four results of each of four lines in registers, so that two loads feed
// sixteen multiplications, each of four bytes at once where terms are bytes.
//
// Sums are reduced mod p late: they have 32 bits for bytes, and 64 otherwise. Only products of
// 32-bit terms must be reduced one by one.
#pragma once

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu {

template <TermType type>
class Sums {
 public:
  __device__ explicit Sums(const Modulus& modulus) : modulus_(modulus) {}

  /// Adds `words` words of the lines, which lie `pitch` words apart, times as many rows of the
  /// matrix. For bytes, 2^14 words cannot overflow.
  __device__ void add(const uint32_t* lines, uint32_t pitch, const uint32_t* entries,
                      uint32_t entry_pitch, uint32_t words) {
#pragma unroll(type == TermType::u32 ? 1 : 4)
    for (uint32_t word = 0; word < words; ++word, lines += pitch, entries += entry_pitch) {
      const Packet a = *reinterpret_cast<const Packet*>(lines);
      const Packet b = *reinterpret_cast<const Packet*>(entries);
#pragma unroll
      for (uint32_t i = 0; i < 16; ++i) sums_[i] = plus(sums_[i], a.words[i / 4], b.words[i % 4]);
    }
  }

  __device__ void reduce() {
#pragma unroll
    for (Sum& sum : sums_) {
      sum = type == TermType::u8 ? modulus_.divide(sum).remainder : modulus_.reduce(sum);
    }
  }

  /// After `reduce`.
  __device__ Element<type> result(uint32_t line, uint32_t column) const {
    return sums_[4 * line + column];
  }

 private:
  using Sum = std::conditional_t<type == TermType::u8, uint32_t, uint64_t>;

  __device__ Sum plus(Sum sum, uint32_t a, uint32_t b) const {
    if (type == TermType::u8) return dot4(a, b, sum);
    return sum + (type == TermType::u16 ? uint64_t{a} * b : modulus_.reduce(uint64_t{a} * b));
  }

  const Modulus& modulus_;
  Sum sums_[16] = {};
};

}  // namespace binomseq::gpu
