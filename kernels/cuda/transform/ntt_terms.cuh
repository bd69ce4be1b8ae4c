// The two ends of a convolution, which are mod p: terms to points, and points to results.
//
// A sum S is known as y_i = S / (Q / q_i) mod q_i for each prime, where Q is their product. By the
// explicit Chinese remainder theorem, whichever numbers stand for the y_i,
//
//     S = sum of y_i Q / q_i  -  round(sum of y_i / q_i) Q           if |S| < Q / 2
//
// So the primes can take turns, and only two small sums are kept: the first mod p, and the second
// in fixed point. A *Ring* is this arithmetic for one width of terms.
#pragma once

#include "kernels/cuda/transform/ntt_rounds.cuh"

namespace binomseq::gpu::ntt {

/// The sum of the y_i / q_i. Each errs by less than a unit of its last place.
class Multiple {
 public:
  __device__ void add(int32_t y, const Prime& prime) { sum_ += rounded_high(y, prime.reciprocal); }
  __device__ int32_t rounded() const { return sum_ >> fraction_bits; }

 private:
  static_assert(exact_share + 3.0 / (1 << fraction_bits) < 0.5);
  int32_t sum_ = 1 << (fraction_bits - 1);
};

/// 16-bit terms.
class NarrowRing {
 public:
  using Term = uint16_t;
  using Entry = Factor;
  struct Sum {
    int32_t value = 0;
    Multiple multiple;
  };

  __device__ explicit NarrowRing(const Convolution& job)
      : field_(static_cast<int32_t>(job.lines.modulus.prime())), whole_(job.product.whole) {}

  __device__ static uint32_t prime_count(const Product& product) { return product.prime_count; }

  /// At most (p + 1) / 2 in size.
  __device__ int32_t point(uint32_t term, Entry inverse) const {
    return field_.multiply(static_cast<int32_t>(term), inverse);
  }

  __device__ void add(Sum& sum, int32_t y, const Prime& prime) const {
    sum.value = field_.add_product(sum.value, y, prime.cofactor);
    sum.multiple.add(y, prime);
  }

  __device__ uint32_t result(const Sum& sum, Entry factorial) const {
    return scaled(sum.value - sum.multiple.rounded() * whole_, factorial);
  }

 protected:
  __device__ uint32_t scaled(int32_t sum, Entry factorial) const {
    return field_.residue(field_.multiply(sum, factorial));
  }

 private:
  LazyField field_;
  int32_t whole_;
};

/// 16-bit terms whose sums the first prime holds alone, so that S is just y, reduced.
class OnePrimeRing : public NarrowRing {
 public:
  using Sum = int32_t;

  __device__ explicit OnePrimeRing(const Convolution& job)
      : NarrowRing(job), first_(*job.product.primes) {}

  __device__ static uint32_t prime_count(const Product& /*product*/) { return 1; }
  __device__ static void add(Sum& sum, int32_t y, const Prime& /*prime*/) { sum = y; }

  __device__ uint32_t result(Sum y, Entry factorial) const {
    return scaled(first_.reduce(y), factorial);
  }

 private:
  LazyField first_;

  // The reduction estimates y / q as 9 y / 2^32. The error of that must not change how it rounds.
  static constexpr double slope_error = 0x1p32 / primes[0] - 9;
  static_assert(slope_error > 0 && exact_share + slope_error * largest_point / 0x1p32 < 0.5);
};

/// 32-bit terms.
class WideRing {
 public:
  using Term = uint32_t;
  using Entry = uint32_t;
  struct Sum {
    int64_t value = 0;
    Multiple multiple;
  };

  __device__ explicit WideRing(const Convolution& job)
      : modulus_(job.lines.modulus), whole_(job.product.whole) {}

  __device__ static uint32_t prime_count(const Product& product) { return product.prime_count; }

  /// At most p / 2 in size.
  __device__ int32_t point(uint32_t term, Entry inverse) const {
    const uint32_t x = modulus_.reduce(uint64_t{term} * inverse);
    return static_cast<int32_t>(x > modulus_.prime() / 2 ? x - modulus_.prime() : x);
  }

  __device__ static void add(Sum& sum, int32_t y, const Prime& prime) {
    const int32_t reduced = LazyField(prime).reduce(y);
    sum.value += int64_t{reduced} * prime.cofactor.value;
    sum.multiple.add(reduced, prime);
  }

  /// Three products of 3/4 q and p / 2 are below 2^30 p in size, so adding that makes them
  /// positive.
  __device__ uint32_t result(const Sum& sum, Entry factorial) const {
    const int64_t positive =
        sum.value - int64_t{sum.multiple.rounded()} * whole_ + (int64_t{modulus_.prime()} << 30);
    return modulus_.reduce(uint64_t{modulus_.reduce(positive)} * factorial);
  }

 private:
  Modulus modulus_;
  int32_t whole_;
};

/// One thread's terms and results in the outermost round: those at column + j * stride of a line.
template <class Ring>
class LineEnds {
 public:
  using Term = typename Ring::Term;
  static constexpr Sizes sizes = sizeof(Term) == 2 ? Sizes::small : Sizes::any;

  __device__ LineEnds(const Convolution& job, uint32_t line, uint32_t column, uint32_t stride)
      : job_(job),
        ring_(job),
        first_(job.lines.start(line) + column * job.lines.stride),
        column_(column),
        stride_(stride) {}

  __device__ void read() {
    with_layout(job_.terms, [&](uint32_t sure, uint64_t step) { read_at(sure, step); });
  }

  __device__ void copy_points(Points& x) const {
#pragma unroll
    for (uint32_t j = 0; j < round_points; ++j) x[j] = j < round_terms ? points_[j] : 0;
  }

  /// Takes what the outermost backward round has left.
  __device__ void add(const Points& x, const Prime& prime) {
#pragma unroll
    for (uint32_t j = 0; j < round_terms; ++j) ring_.add(sums_[j], x[j], prime);
  }

  __device__ void write(bool adds) const {
    with_layout(job_.end, [&](uint32_t sure, uint64_t step) { write_at(sure, step, adds); });
  }

 private:
  using Entry = typename Ring::Entry;

  /// Tells `visit` how many of `count` terms each thread is sure to have, and how far apart they
  /// are in memory. Rows get copies of its loop in which both are constants, so that it needs no
  /// address arithmetic and its loads need not wait for each other's branches.
  template <class Visit>
  __device__ void with_layout(uint32_t count, Visit visit) const {
    if (job_.lines.stride != 1 || count < 5 * stride_) {
      visit(0, stride_ * job_.lines.stride);
    } else if (count < 8 * stride_) {
      visit(5, stride_);
    } else {
      visit(8, stride_);
    }
  }

  __device__ void read_at(uint32_t sure, uint64_t step) {
    const Term* terms = reinterpret_cast<const Term*>(job_.lines.in) + first_;
    const Entry* inverse = static_cast<const Entry*>(job_.inverse) + column_;
    const auto left = static_cast<int32_t>(job_.terms - column_);
    uint32_t largest = 0;
#pragma unroll
    for (uint32_t j = 0; j < round_terms; ++j) {
      if (j >= sure && static_cast<int32_t>(j * stride_) >= left) break;
      const uint32_t term = load(terms + j * step);
      largest = term > largest ? term : largest;
      points_[j] = ring_.point(term, inverse[size_t{j} * stride_]);
    }
    if (largest >= job_.lines.modulus.prime()) store(job_.lines.bad, 1U);
  }

  __device__ void write_at(uint32_t sure, uint64_t step, bool adds) const {
    Term* results = reinterpret_cast<Term*>(job_.lines.out) + first_;
    const Entry* factorial = static_cast<const Entry*>(job_.factorial) + column_;
    const auto left = static_cast<int32_t>(job_.end - column_);
    const auto skipped = static_cast<int32_t>(job_.begin - column_);
#pragma unroll
    for (uint32_t j = 0; j < round_terms; ++j) {
      if (j >= sure && static_cast<int32_t>(j * stride_) >= left) break;
      // Results begin within a quarter of the points.
      if (j < round_points / 4 && static_cast<int32_t>(j * stride_) < skipped) continue;
      uint32_t result = ring_.result(sums_[j], factorial[size_t{j} * stride_]);
      if (adds) result = job_.lines.modulus.add(result, load(results + j * step));
      store(results + j * step, static_cast<Term>(result));
    }
  }

  const Convolution& job_;
  Ring ring_;
  uint64_t first_;
  uint32_t column_;
  uint32_t stride_;
  int32_t points_[round_terms] = {};
  typename Ring::Sum sums_[round_terms] = {};
};

inline bool is_well_formed(const Convolution& job) {
  const uint32_t points = job.product.points();
  return (job.lines.type == TermType::u16 || job.lines.type == TermType::u32) &&
         job.terms <= most_terms(points) && job.end <= most_terms(points) &&
         job.begin <= points / 4;
}

}  // namespace binomseq::gpu::ntt
