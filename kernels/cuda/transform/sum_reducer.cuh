// From the sums of products on tensor cores to terms mod p.
#pragma once

#include "kernels/cuda/device/packet.cuh"

namespace binomseq::gpu {

class SumReducer {
 public:
  explicit SumReducer(uint32_t prime)
      : modulus_(prime), reciprocal_(UINT32_MAX / prime + 1), minus_p_(0 - prime) {}

  /// Whether a line of so many bytes for p < 256 can have a sum of 2^32 / p. From there on `word`
  /// is not exact, and the sums must `shrink` first.
  bool may_overflow(uint32_t width) const {
    const uint32_t largest = modulus_.prime() - 1;
    return width * largest * largest >= reciprocal_;
  }

  /// A number of at most 2 p that is congruent to any sum.
  __device__ uint32_t shrink(uint32_t sum) const { return remainder(sum) - minus_p_; }

  /// The word of results whose four bytes, or limbs, have these sums.
  template <TermType type>
  __device__ uint32_t word(uint32_t s0, uint32_t s1, uint32_t s2, uint32_t s3) const {
    if constexpr (type == TermType::u8) {
      return pick_bytes(pick_bytes(remainder(s0), remainder(s1), 0x40),
                        pick_bytes(remainder(s2), remainder(s3), 0x40), 0x5410);
    } else if constexpr (type == TermType::u16) {
      return pick_bytes(of_limbs(s0, s1), of_limbs(s2, s3), 0x5410);
    } else {
      return modulus_.reduce(s0 + (uint64_t{s1} << 8) + (uint64_t{s2} << 16) +
                             (uint64_t{s3} << 24));
    }
  }

 private:
  /// For a sum of 2^32 / p or more it may be p too small.
  __device__ uint32_t remainder(uint32_t sum) const {
    return sum + high_product(sum, reciprocal_) * minus_p_;
  }

  __device__ uint32_t of_limbs(uint32_t low, uint32_t high) const {
    const uint32_t rest = remainder(low + (shrink(high) << 8));
    return std::min(rest, rest - minus_p_);
  }

  Modulus modulus_;
  uint32_t reciprocal_;  // 2^32 / p, rounded up
  uint32_t minus_p_;
};

}  // namespace binomseq::gpu
