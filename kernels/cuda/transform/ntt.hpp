// The launchers of a stage as a convolution, for any p and terms of 16 or 32 bits:
//
//     out_k = k! * sum over n <= k of (in_n / n!) * w_(k-n) (kernels/cpu/generate/factorials.hpp)
//
// The sums are computed as integers, by number-theoretic transforms (NTT) mod one to three primes
// q. A *line* is the terms that one stage combines, and the *spectrum* is the weights' transform.
//
//     line -> / n! -> NTT -> * spectrum -> inverse NTT -> Chinese remainder -> * k! -> line
//                     '------- once for each q -------'
//
// Pointers are to device memory, and work is only enqueued.
#pragma once

#include "kernels/cuda/launchers.hpp"

namespace binomseq::gpu::ntt {

/// The largest primes below 2^29 that have roots of unity of order 2^22.
inline constexpr uint32_t primes[] = {(112U << 22) + 1, (99U << 22) + 1, (90U << 22) + 1};

/// The share of the primes' product that a sum may reach. It is short of a half because quotients
/// are estimated; ntt_terms.cuh checks the margin.
inline constexpr double exact_share = 0.43;

/// A transform has 2^levels points. Up to `tile_levels` they fit a block's shared memory.
inline constexpr uint32_t least_levels = 9;
inline constexpr uint32_t tile_levels = 13;
inline constexpr uint32_t most_levels = 22;

/// The most terms of a line that a transform takes: five eighths of its points.
BINOMSEQ_HOST_DEVICE constexpr uint32_t most_terms(uint32_t points) { return points / 8 * 5; }

/// A constant to multiply by, mod an odd m.
struct alignas(8) Factor {
  int32_t value;     ///< at most m / 2 in size
  int32_t quotient;  ///< value * 2^32 / m, rounded to the nearest
};

/// y / q is estimated with this many bits after the point.
inline constexpr uint32_t fraction_bits = 24;

/// The constants of one q. Q is the product of all that a job uses.
struct Prime {
  int32_t value;
  uint32_t inverse;       ///< of q mod 2^32
  int32_t reciprocal;     ///< 2^(32 + fraction_bits) / q
  Factor one;             ///< mod q
  Factor word;            ///< 2^32 mod q
  Factor scale;           ///< 1 / (points * Q / q) mod q, which is part of the spectrum
  Factor cofactor;        ///< Q / q mod p
  Factor powers[3][256];  ///< of a root of order 2^most_levels, for each byte of an exponent
};

/// A cyclic product with fixed weights. Each table has a part for each prime.
struct Product {
  uint32_t levels;
  uint32_t prime_count;
  const Prime* primes;
  int32_t whole;     ///< Q mod p, at most p / 2 in size
  Factor* forward;   ///< points / 2 twiddles: the powers of a root, in bit-reversed order
  Factor* backward;  ///< points twiddles: at m + j, the power -j of the root of order 2m
  Factor* spectrum;  ///< points factors, in the order in which threads read them

  BINOMSEQ_HOST_DEVICE uint32_t points() const { return 1U << levels; }
  BINOMSEQ_HOST_DEVICE uint32_t work_per_line() const { return prime_count << levels; }
};

/// Lines `first` to `first + count - 1` of a pass for one digit. `out` may be `in`. A term that is
/// not below p sets `*bad`.
struct Lines {
  TermType type;
  Modulus modulus;
  const uint8_t* in;
  uint8_t* out;
  uint32_t* bad;
  uint64_t span = 0;
  uint64_t stride = 0;
  uint64_t first = 0;
  uint32_t count = 0;

  /// Where the i-th of them begins, in terms.
  BINOMSEQ_HOST_DEVICE uint64_t start(uint32_t i) const {
    const uint64_t line = first + i;
    return stride == 1 ? line * span : line / stride * span * stride + line % stride;
  }
};

/// Reads terms 0 .. terms - 1 of each line, and writes results begin .. end - 1.
struct Convolution {
  Lines lines;
  Product product;
  uint32_t terms;
  uint32_t begin;
  uint32_t end;
  const void* inverse;    ///< 1 / n!: a Factor each for 16-bit terms, and else a residue
  const void* factorial;  ///< k!, likewise, but negated where k has an odd number of ones
};

/// Point d of a cyclic product, for -before <= d < after, has weight `at[d]`, and others have none.
struct Weights {
  const int32_t* at;
  uint32_t before;
  uint32_t after;
  int32_t sign = 1;  ///< a factor of them all
};

cudaError_t fill_twiddles(const Product& product, cudaStream_t stream);

/// After the twiddles. `work` has room for one line.
cudaError_t fill_spectrum(const Product& product, const Weights& weights, int32_t* work,
                          cudaStream_t stream);

/// For up to `tile_levels`.
cudaError_t convolve_short(const Convolution& job, cudaStream_t stream);

/// For more. `work` has room for all the lines. With `adds`, results are added to those in `out`.
cudaError_t convolve_long(const Convolution& job, bool adds, int32_t* work, cudaStream_t stream);

/// The first results of each line without a transform, from plain residues.
inline constexpr uint32_t most_direct_terms = 64;
struct DirectSums {
  Lines lines;
  uint32_t terms;
  const uint32_t* factorial;
  const uint32_t* inverse;
  const uint32_t* weight;
};
cudaError_t sum_directly(const DirectSums& job, cudaStream_t stream);

}  // namespace binomseq::gpu::ntt
