// One fold of packed periods (kernels/common/folds.hpp), with a packet to a thread. Term n becomes
// a sum of some of the terms n, n + half and n - half, which three masks choose.
//
// A launch for each fold is slow beside a pass of binary.cu, but these rows come over the bus,
// which is slower still.
#include <cassert>

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

struct FoldLaunch {
  FoldJob job;
  Divisor pitch;
  Divisor half;
  uint32_t length;
  uint32_t pattern;  // the fold's digit of n in every word, if it is one of the five lowest
};

/// Walks along the halves of a fold, and along the padding between rows.
class HalfCursor {
 public:
  struct Masks {
    uint32_t lower = 0;
    uint32_t upper = 0;
  };

  __device__ HalfCursor(const FoldLaunch& fold, uint32_t bit)
      : fold_(fold), n_(fold.pitch.divide(bit).remainder) {
    const auto [halves, done] = fold.half.divide(n_);
    is_upper_ = halves % 2 != 0;
    end_ = end_from(n_ - done);
  }

  /// Which of the next 32 bits, from the highest down, are in a lower half and which in an upper.
  __device__ Masks next() {
    Masks masks;
    for (uint32_t left = 32; left != 0;) {
      const uint32_t count = std::min(end_ - n_, left);
      left -= count;
      const uint32_t bits = n_ < fold_.length ? low_bits(count) << left : 0;
      masks.lower |= is_upper_ ? 0 : bits;
      masks.upper |= is_upper_ ? bits : 0;
      n_ += count;
      if (n_ != end_) continue;
      if (n_ == fold_.pitch.value()) n_ = 0;
      is_upper_ = n_ != 0 && !is_upper_;
      end_ = end_from(n_);
    }
    return masks;
  }

 private:
  __device__ uint32_t end_from(uint32_t start) const {
    return start < fold_.length ? start + fold_.half.value() : fold_.pitch.value();
  }

  const FoldLaunch& fold_;
  uint32_t n_;    // within its row
  uint32_t end_;  // of the half or the padding that has n_
  bool is_upper_;
};

/// The 128 terms from any bit on, each word with its first term in its highest bit. Those outside
/// the job are zeros, also where `bit` has wrapped below 0.
__device__ Packet terms_from(const FoldJob& job, uint32_t bit) {
  uint32_t words[5];
#pragma unroll
  for (uint32_t w = 0; w < 5; ++w) {
    const uint32_t at = (bit + 32 * w) / 32;
    words[w] = at < 4 * job.packets ? swap_bytes(load(job.in + at)) : 0;
  }
  Packet terms;
#pragma unroll
  for (uint32_t w = 0; w < 4; ++w)
    terms.words[w] = bit % 32 == 0 ? words[w] : funnel_shift(words[w + 1], words[w], 32 - bit % 32);
  return terms;
}

__global__ void __launch_bounds__(tuning::threads) fold_kernel(const FoldLaunch fold) {
  const FoldJob& job = fold.job;
  const uint32_t packet = block_index() * tuning::threads + thread_index();
  if (packet >= job.packets) return;
  const uint32_t bit = 128 * packet;
  Packet terms = load(reinterpret_cast<const Packet*>(job.in) + packet);
  const Packet after = terms_from(job, bit + fold.half.value());
  const Packet before = terms_from(job, bit - fold.half.value());
  HalfCursor halves(fold, bit);
#pragma unroll
  for (uint32_t w = 0; w < 4; ++w) {
    const auto [lower, upper] = halves.next();
    const uint32_t ones = job.digit < 5 ? fold.pattern : 0 - ((bit + 32 * w) >> job.digit & 1);
    // To compose, the term of a pair whose digit is 0 becomes a, and the other a + (a + b).
    const uint32_t own =
        job.rows.direction == Direction::compose ? lower | (upper & ones) : upper | (lower & ~ones);
    terms.words[w] = swap_bytes((swap_bytes(terms.words[w]) & own) ^
                                (after.words[w] & lower & ones) ^ (before.words[w] & upper));
  }
  store(reinterpret_cast<Packet*>(job.out) + packet, terms);
}

}  // namespace

cudaError_t fold_periods(const FoldJob& job, cudaStream_t stream) {
  assert(job.packets <= most_period_bytes / sizeof(Packet));
  const uint64_t pattern = job.rows.digits == 0 ? 0 : digit_pattern(std::min(job.digit, 4U));
  const FoldLaunch fold{job, Divisor(job.rows.pitch), Divisor(job.rows.m << job.digit),
                        static_cast<uint32_t>(job.rows.length()), static_cast<uint32_t>(pattern)};
  return launch(fold_kernel, {divide_up(job.packets, tuning::threads), tuning::threads}, stream,
                fold);
}

}  // namespace binomseq::gpu
