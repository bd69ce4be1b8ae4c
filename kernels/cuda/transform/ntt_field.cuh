// Arithmetic mod an odd m below 2^29, on signed numbers that are reduced late.
//
// Shoup's product of x and a Factor w takes three multiplications, and allows any 32-bit x:
//
//     x w - round(x w.quotient / 2^32) m         at most m (1/2 + |x| / 2^33) <= 3/4 m in size
//
// A butterfly adds such a product to a number, so four levels after a reduction it has grown to
//
//     3/4 m  ->  6/4 m  ->  9/4 m  ->  12/4 m  ->  15/4 m  <  2^31
#pragma once

#include "kernels/cuda/device/platform.cuh"
#include "kernels/cuda/transform/ntt.hpp"

namespace binomseq::gpu::ntt {

inline constexpr double largest_point = 3.75 * primes[0];
static_assert(largest_point < 0x1p31 && primes[0] > primes[1] && primes[1] > primes[2]);

/// A closer bound, for points of some size after so many levels without a reduction.
constexpr double grown(double size, uint32_t levels) {
  for (; levels != 0; --levels) size += primes[0] * (0.5 + size / 0x1p33);
  return size;
}

class LazyField {
 public:
  __device__ explicit LazyField(int32_t modulus, Factor one = {})
      : negated_(-modulus), one_(one.quotient) {}
  __device__ explicit LazyField(const Prime& prime) : LazyField(prime.value, prime.one) {}

  __device__ int32_t multiply(int32_t x, Factor w) const { return add_product(0, x, w); }

  __device__ int32_t add_product(int32_t sum, int32_t x, Factor w) const {
    return multiply_add(rounded_high(x, w.quotient), negated_, multiply_add(x, w.value, sum));
  }

  /// The product with 1, which the constructor must have been given.
  __device__ int32_t reduce(int32_t x) const {
    return multiply_add(rounded_high(x, one_), negated_, x);
  }

  /// From less than m in size to 0 .. m - 1, and to at most m / 2 in size.
  __device__ uint32_t residue(int32_t x) const {
    const auto plain = static_cast<uint32_t>(x);
    const uint32_t raised = plain - negated_;
    return raised < plain ? raised : plain;
  }
  __device__ int32_t centre(int32_t x) const {
    const auto plain = static_cast<int32_t>(residue(x));
    return 2 * plain > -negated_ ? plain + negated_ : plain;
  }

  /// (a, b) -> (b w + a, b w - a). The usual butterfly has a - b w, which is not a single
  /// multiply-add from the sum. ntt_rounds.cuh says what becomes of the sign.
  __device__ void butterfly(int32_t& a, int32_t& b, Factor w) const {
    const int32_t sum = add_product(a, b, w);
    b = multiply_add(a, -2, sum);
    a = sum;
  }

  /// The same for w = 1, without a reduction: sizes add up.
  __device__ static void butterfly(int32_t& a, int32_t& b) {
    const int32_t sum = b + a;
    b -= a;
    a = sum;
  }

 private:
  int32_t negated_;
  int32_t one_;
};

/// For |x| < q. From value * 2^32 = quotient * q + rest follows quotient = -rest / q mod 2^32,
/// which needs no division.
__device__ inline Factor factor_of(int32_t x, const Prime& prime) {
  const LazyField field(prime);
  const int32_t value = field.centre(x);
  const auto rest = static_cast<uint32_t>(field.centre(field.multiply(value, prime.word)));
  return {value, static_cast<int32_t>((0 - rest) * prime.inverse)};
}

}  // namespace binomseq::gpu::ntt
