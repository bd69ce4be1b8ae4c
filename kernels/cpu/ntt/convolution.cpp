#include "kernels/cpu/ntt/convolution.hpp"

#include <cassert>

#include "kernels/cpu/generate/factorials.hpp"
#include "kernels/cpu/ntt/exact_bound.hpp"
#include "kernels/cpu/preconditions.hpp"
#include "kernels/cpu/rounding.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/ntt/convolution.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/ntt/ntt-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

constexpr size_t width = lanes<double>;

/// How a stage's product of polynomials is computed. It is taken mod x^(2 size) + 1 with complex
/// numbers and mod x^(2 size) - 1 with residues, and so is exact for a radix of up to `size`.
///
/// With a radix a little past `size`, the product's top wraps around onto the first `spoilt`
/// results. Result k depends only on the terms 0 .. k, so a stage of radix `spoilt` makes those
/// results again.
struct Plan {
  enum class Arithmetic : uint8_t { complex, mod_p, mod_one_prime, mod_two_primes };

  Plan(uint32_t prime, size_t radix) : size(std::bit_ceil(std::max(radix, 4 * width))) {
    if (size > 16 * width && radix <= size / 2 + size / 8) size /= 2;
    spoilt = radix > size ? 2 * (radix - size) - 1 : 0;
    if (largest_fft_error(prime, radix, size) < exact_share) {
      arithmetic = Arithmetic::complex;
    } else if ((prime - 1) % (2 * size / width) == 0) {
      arithmetic = Arithmetic::mod_p;
    } else {
      arithmetic = ntt_primes_needed(prime, radix) == 1 ? Arithmetic::mod_one_prime
                                                        : Arithmetic::mod_two_primes;
    }
  }

  size_t moduli() const { return arithmetic == Arithmetic::mod_two_primes ? 2 : 1; }
  /// The distance between the arrays of the work space, in doubles. A power of two would put them
  /// all in the same cache sets.
  size_t pitch() const { return size + tuning::cache_line; }
  /// Two arrays for each modulus, and room for a strided column of terms and a copy of its first
  /// `spoilt`.
  size_t work_doubles() const { return 2 * moduli() * pitch() + size; }

  size_t size;
  size_t spoilt;
  Arithmetic arithmetic;
};

/// The constructor's temporaries do not count: they are no larger than the work space, and are
/// freed before it is allocated.
double convolution_bytes(uint32_t prime, uint64_t radix) {
  const Plan plan(prime, radix);
  const size_t products = plan.arithmetic == Plan::Arithmetic::complex
                              ? FixedProduct<ComplexNumbers>::bytes(plan.size)
                              : plan.moduli() * FixedProduct<Residues<false>>::bytes(plan.size);
  const size_t own = 2 * radix * sizeof(int32_t) + products + plan.work_doubles() * sizeof(double);
  return static_cast<double>(own) + (plan.spoilt != 0 ? convolution_bytes(prime, plan.spoilt) : 0);
}

/// Mod x^size - i, the polynomial low + x^size high is low + i high. So the real parts of a product
/// there are its low coefficients, and the imaginary parts its high ones.
class ComplexSums {
 public:
  template <class Coefficients>
  ComplexSums(uint32_t /*prime*/, const Plan& plan, const Coefficients& weights)
      : size_(plan.size), product_(0, size_, 2, std::array{residues(weights)}) {}

  /// terms(begin, end, put) calls put(i - begin, vector) for the coefficients in that range that
  /// there are, and returns how many it has put, in whole vectors.
  template <class Coefficients>
  HWY_INLINE void multiply(const Coefficients& terms, double* work) const {
    load_residues(terms, work);
    product_.multiply(work, 2, work);
  }

  /// The vector of sums from i on, or from size + i on. Adding 1.5 * 2^52 rounds them.
  template <bool high>
  HWY_INLINE Doubles sums(const DoubleModulus& /*field*/, const double* work, size_t i) const {
    return hn::Sub(hn::Add(load(work + 2 * i + (high ? width : 0)), broadcast(0x1.8p52)),
                   broadcast(0x1.8p52));
  }

 private:
  template <class Coefficients>
  HWY_INLINE void load_residues(const Coefficients& coefficients, double* to) const {
    const size_t filled = coefficients(0, size_, [to](size_t i, Doubles x) HWY_ATTR {
      ComplexNumbers::store({x, broadcast(0)}, to + 2 * i);
    });
    std::fill(to + 2 * filled, to + 2 * size_, 0);
    coefficients(size_, 2 * size_,
                 [to](size_t i, Doubles x) HWY_ATTR { store(x, to + 2 * i + width); });
  }

  template <class Coefficients>
  std::vector<double> residues(const Coefficients& coefficients) const {
    std::vector<double> all(2 * size_);
    load_residues(coefficients, all.data());
    return all;
  }

  size_t size_;
  FixedProduct<ComplexNumbers> product_;
};

/// The *halves* of low + x^size high are its residues mod x^size - 1 and mod x^size + 1, which are
/// low + high and low - high. If the products of the halves are P and Q, the whole product has
///
///     low = (P + Q) / 2        high = (P - Q) / 2
///
/// With `small` all this is mod p itself, and else mod each of `moduli` NTT primes.
template <bool small, size_t moduli>
class ModularSums {
 public:
  template <class Coefficients>
  ModularSums(uint32_t prime, const Plan& plan, const Coefficients& weights)
      : size_(plan.size),
        pitch_(plan.pitch()),
        wraps_(plan.spoilt != 0),
        first_prime_mod_p_(centred(ntt_primes[0] % prime, prime)) {
    std::array<std::vector<double>, 2> halves;
    halves.fill(std::vector<double>(size_));
    load_halves(weights, halves[0].data(), halves[1].data());
    if (!wraps_) halves[0] = halves[1];
    products_.reserve(moduli);
    for (size_t i = 0; i < moduli; ++i)
      products_.emplace_back(small ? prime : ntt_primes[i], size_, 0, halves);
  }

  /// The halves of the last modulus take the place of the terms.
  template <class Coefficients>
  HWY_INLINE void multiply(const Coefficients& terms, double* work) const {
    double* halves = work + 2 * (moduli - 1) * pitch_;
    load_halves(terms, halves, halves + pitch_);
    for (size_t i = 0; i < 2 * moduli; ++i)
      products_[i / 2].multiply(halves + (wraps_ ? i % 2 : 1) * pitch_, i % 2, work + i * pitch_);
  }

  /// The vector of sums from i on, or from size + i on, or numbers that equal them mod p.
  template <bool high>
  HWY_INLINE Doubles sums(const DoubleModulus& field, const double* work, size_t i) const {
    const auto residues = [&](const double* at) HWY_ATTR {
      return high ? hn::Sub(load(at), load(at + pitch_)) : hn::Add(load(at), load(at + pitch_));
    };
    if constexpr (small) return residues(work + i);
    const Doubles sum = DoubleModulus(ntt_primes[0]).reduce(residues(work + i));
    if constexpr (moduli == 1) return sum;
    return join_residues(field, first_prime_mod_p_, sum, residues(work + 2 * pitch_ + i));
  }

 private:
  /// Without high coefficients the halves are the same, and only `difference` is written.
  template <class Coefficients>
  HWY_INLINE void load_halves(const Coefficients& coefficients, double* sum,
                              double* difference) const {
    const size_t filled =
        coefficients(0, size_, [=](size_t i, Doubles x) HWY_ATTR { store(x, difference + i); });
    std::fill(difference + filled, difference + size_, 0);
    if (!wraps_) return;
    std::copy_n(difference, size_, sum);
    coefficients(size_, 2 * size_, [=](size_t i, Doubles x) HWY_ATTR {
      store(hn::Add(load(sum + i), x), sum + i);
      store(hn::Sub(load(difference + i), x), difference + i);
    });
  }

  size_t size_;
  size_t pitch_;
  bool wraps_;
  double first_prime_mod_p_;
  std::vector<FixedProduct<Residues<small>>> products_;
};

/// out_k = k! * sum over n <= k of (in_n / n!) * w_(k-n), where `Sums` computes the sum.
template <class T, class Sums>
class ExactConvolution final : public Convolution {
 public:
  ExactConvolution(const Stages& stages, size_t radix, const Plan& plan,
                   const StageFactorials& tables)
      : prime_(stages.prime),
        radix_(radix),
        plan_(plan),
        factorial_(padded(tables.factorial)),
        inverse_(padded(tables.inverse)),
        sums_(prime_, plan,
              [weights = padded(tables.weight)](size_t begin, size_t end, const auto& put)
                  HWY_ATTR {
                    size_t i = begin;
                    for (; i < std::min(end, weights.size()); i += width)
                      put(i - begin, load(&weights[i]));
                    return i - begin;
                  }),
        first_results_(plan.spoilt != 0 ? Convolution::make(stages, plan.spoilt) : nullptr) {}

  bool apply(const void* in, void* out, size_t stride, Scratch& scratch) const override {
    assert(stride != 0);
    const NearestRounding rounding;
    auto* work = scratch.reserve<double>(plan_.work_doubles());
    T* column = reinterpret_cast<T*>(work + 2 * plan_.moduli() * plan_.pitch());
    T* first_terms = column + radix_;
    for (size_t i = 0; stride != 1 && i < radix_; ++i)
      column[i] = static_cast<const T*>(in)[i * stride];
    const T* terms = stride == 1 ? static_cast<const T*>(in) : column;
    T* results = stride == 1 ? static_cast<T*>(out) : column;

    std::copy_n(terms, plan_.spoilt, first_terms);
    if (!multiply(terms, work)) return false;
    write_results(work, results);
    // The shorter stage needs less work space, and so leaves these terms and the column alone.
    if (first_results_) first_results_->apply(first_terms, results, 1, scratch);
    for (size_t i = 0; stride != 1 && i < radix_; ++i) static_cast<T*>(out)[i * stride] = column[i];
    return true;
  }

 private:
  std::vector<int32_t> padded(const std::vector<uint32_t>& residues) const {
    std::vector<int32_t> result(round_up(radix_, width));
    for (size_t i = 0; i < radix_; ++i)
      result[i] = static_cast<int32_t>(centred(residues[i], prime_));
    return result;
  }

  /// Returns whether all terms are in range.
  HWY_NOINLINE HWY_FLATTEN bool multiply(const T* in, double* work) const {
    const DoubleModulus field(prime_);
    const size_t radix = radix_;
    const size_t whole = radix / width * width;
    const int32_t* inverse = inverse_.data();
    T last[width] = {};
    std::copy(in + whole, in + radix, last);
    Doubles largest = broadcast(0);
    const auto divided = [&](size_t begin, size_t end, const auto& put) HWY_ATTR {
      const auto divide = [&](const T* from, size_t i) HWY_ATTR {
        const Doubles x = load_terms(from);
        largest = hn::Max(largest, x);
        // A product of 16-bit numbers is exact as it stands.
        put(i - begin, sizeof(T) == 2 ? field.reduce(hn::Mul(x, load(inverse + i)))
                                      : field.multiply(x, load(inverse + i)));
      };
      size_t i = begin;
      for (const size_t stop = std::min(end, whole); i < stop; i += width) divide(in + i, i);
      if (i >= std::min(end, radix)) return i - begin;
      divide(last, i);
      return i + width - begin;
    };
    sums_.multiply(divided, work);
    return hn::AllTrue(Tag<double>{}, hn::Lt(largest, broadcast(prime_)));
  }

  HWY_NOINLINE void write_results(const double* work, T* out) const {
    const DoubleModulus field(prime_);
    const size_t radix = radix_;
    const size_t size = plan_.size;
    const size_t whole = radix / width * width;
    const int32_t* factorial = factorial_.data();
    T last[width] = {};
    const auto write = [&](Doubles sums, size_t i, T* to) HWY_ATTR {
      store_terms(field.lift(field.multiply(sums, load(factorial + i))), to);
    };
    size_t i = 0;
    for (const size_t stop = std::min(size, whole); i < stop; i += width)
      write(sums_.template sums<false>(field, work, i), i, out + i);
    for (; i < radix; i += width) {
      write(i < size ? sums_.template sums<false>(field, work, i)
                     : sums_.template sums<true>(field, work, i - size),
            i, i < whole ? out + i : last);
    }
    std::copy_n(last, radix - whole, out + whole);
  }

  uint32_t prime_;
  size_t radix_;
  Plan plan_;
  std::vector<int32_t> factorial_;
  std::vector<int32_t> inverse_;
  Sums sums_;
  std::unique_ptr<const Convolution> first_results_;
};

template <class T>
std::unique_ptr<const Convolution> make_convolution_of(const Stages& stages, size_t radix) {
  const Plan plan(stages.prime, radix);
  const StageFactorials tables(Modulus(stages.prime), radix, stages.direction);
  switch (plan.arithmetic) {
    case Plan::Arithmetic::complex:
      return std::make_unique<ExactConvolution<T, ComplexSums>>(stages, radix, plan, tables);
    case Plan::Arithmetic::mod_p:
      return std::make_unique<ExactConvolution<T, ModularSums<true, 1>>>(stages, radix, plan,
                                                                         tables);
    case Plan::Arithmetic::mod_one_prime:
      return std::make_unique<ExactConvolution<T, ModularSums<false, 1>>>(stages, radix, plan,
                                                                          tables);
    case Plan::Arithmetic::mod_two_primes:
      return std::make_unique<ExactConvolution<T, ModularSums<false, 2>>>(stages, radix, plan,
                                                                          tables);
  }
  __builtin_unreachable();
}

std::unique_ptr<const Convolution> make_convolution(const Stages& stages, size_t radix) {
  return stages.type == TermType::u16 ? make_convolution_of<uint16_t>(stages, radix)
                                      : make_convolution_of<uint32_t>(stages, radix);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(make_convolution);
HWY_EXPORT(convolution_bytes);

double Convolution::table_bytes(uint32_t prime, uint64_t radix) {
  assert(radix != 0 && radix <= prime);
  return HWY_DYNAMIC_DISPATCH(convolution_bytes)(prime, radix);
}

std::unique_ptr<const Convolution> Convolution::make(const Stages& stages, size_t radix) {
  assert(holds_residues(stages.type, stages.prime) && element_bytes(stages.type) > 1);
  assert(radix != 0 && radix <= stages.prime);
  const NearestRounding rounding;
  return HWY_DYNAMIC_DISPATCH(make_convolution)(stages, radix);
}

}  // namespace binomseq::cpu
#endif
