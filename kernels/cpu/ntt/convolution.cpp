#include "kernels/cpu/ntt/convolution.hpp"

#include <cassert>
#include <stdexcept>

#include "kernels/common/factorials.hpp"
#include "kernels/cpu/ntt/exact_bound.hpp"

#include "kernels/cpu/preconditions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/ntt/convolution.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/ntt/ntt-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// The radix, padded to what FixedProduct takes.
inline size_t padded_size(size_t radix) {
  return std::bit_ceil(std::max(radix, 4 * lanes<double>));
}

/// The doubles from one half to the next. A power of two would put all in the same cache sets.
inline size_t half_pitch(size_t size) { return size + tuning::cache_line; }

/// The halves, and after them room to gather a strided column of terms.
inline size_t work_doubles(size_t size, size_t halves, bool strided) {
  return halves * half_pitch(size) + (strided ? size / 2 : 0);
}

/// The constructor's temporaries are no larger than the work space, and are gone before that.
double convolution_bytes(uint32_t prime, uint64_t radix) {
  const size_t size = padded_size(radix);
  const size_t primes = ntt_primes_needed(prime, radix);
  const size_t factorials = 2 * size * sizeof(int32_t);
  const size_t work = work_doubles(size, 2 * primes, true) * sizeof(double);
  return static_cast<double>(factorials + primes * FixedProduct::bytes(size) + work);
}

/// The sums are computed over the integers, from their residues mod one or two NTT primes. See
/// exact_bound.hpp for why that is enough.
template <class T>
class ExactConvolution final : public Convolution {
  static constexpr size_t width = lanes<double>;

 public:
  ExactConvolution(const Stages& stages, size_t radix)
      : prime_(stages.prime), radix_(radix), size_(padded_size(radix)) {
    const Factorials tables(Modulus(prime_), radix, stages.direction);
    factorial_ = padded<int32_t>(tables.factorial);
    inverse_ = padded<int32_t>(tables.inverse);
    const auto weight = padded<double>(tables.weight);
    const size_t primes = ntt_primes_needed(prime_, radix);
    products_.reserve(primes);
    for (size_t i = 0; i < primes; ++i) products_.emplace_back(ntt_primes[i], weight.data(), size_);
  }

  bool apply(const void* in, void* out, size_t stride, Scratch& scratch) const override {
    assert(stride != 0);
    // Two halves for each NTT prime, of which the last takes the terms' own place.
    const size_t halves = 2 * products_.size();
    const size_t pitch = half_pitch(size_);
    auto* sums = scratch.reserve<double>(work_doubles(size_, halves, stride != 1));
    double* terms = sums + (halves - 1) * pitch;
    T* column = reinterpret_cast<T*>(sums + halves * pitch);
    for (size_t i = 0; stride != 1 && i < radix_; ++i)
      column[i] = static_cast<const T*>(in)[i * stride];
    if (!divide_terms(stride == 1 ? static_cast<const T*>(in) : column, terms)) return false;
    for (size_t i = 0; i < halves; ++i) products_[i / 2].multiply(terms, i % 2, sums + i * pitch);
    write_results(sums, pitch, stride == 1 ? static_cast<T*>(out) : column);
    for (size_t i = 0; stride != 1 && i < radix_; ++i) static_cast<T*>(out)[i * stride] = column[i];
    return true;
  }

 private:
  template <class Number>
  std::vector<Number> padded(const std::vector<uint32_t>& residues) const {
    std::vector<Number> result(size_);
    for (size_t i = 0; i < radix_; ++i)
      result[i] = static_cast<Number>(centred(residues[i], prime_));
    return result;
  }

  /// s_n / n!, and whether all terms are in range.
  bool divide_terms(const T* in, double* terms) const {
    const DoubleModulus field(prime_);
    const size_t whole = radix_ / width * width;
    T last[width] = {};
    std::copy(in + whole, in + radix_, last);
    Doubles largest = broadcast(0);
    for (size_t i = 0; i < radix_; i += width) {
      const Doubles x = load_terms(i < whole ? in + i : last);
      largest = hn::Max(largest, x);
      store(field.multiply(x, load(&inverse_[i])), terms + i);
    }
    std::fill(terms + round_up(radix_, width), terms + size_, 0);
    return hn::AllTrue(Tag<double>{}, hn::Lt(largest, broadcast(prime_)));
  }

  /// Garner's form of the Chinese remainder theorem: a sum is low + q0 * t, here taken mod p.
  void write_results(const double* sums, size_t pitch, T* out) const {
    const auto [q0, q1] = ntt_primes;
    const DoubleModulus field(prime_);
    const DoubleModulus first(q0);
    const DoubleModulus second(q1);
    const Doubles inverse = broadcast(centred(first_prime_inverse, q1));
    const Doubles step = broadcast(centred(q0 % prime_, prime_));
    const size_t whole = radix_ / width * width;
    T last[width] = {};
    for (size_t i = 0; i < radix_; i += width) {
      Doubles sum = first.reduce(hn::Add(load(sums + i), load(sums + pitch + i)));
      if (products_.size() == 2) {
        const Doubles other = hn::Add(load(sums + 2 * pitch + i), load(sums + 3 * pitch + i));
        const Doubles t = second.reduce(second.multiply(hn::Sub(other, sum), inverse));
        sum = hn::Add(sum, field.multiply(t, step));
      }
      store_terms(field.lift(field.multiply(sum, load(&factorial_[i]))),
                  i < whole ? out + i : last);
    }
    std::copy_n(last, radix_ - whole, out + whole);
  }

  static constexpr uint64_t first_prime_inverse =
      power_mod(ntt_primes[0], ntt_primes[1] - 2, ntt_primes[1]);

  uint32_t prime_;
  size_t radix_;
  size_t size_;
  std::vector<int32_t> factorial_;
  std::vector<int32_t> inverse_;
  std::vector<FixedProduct> products_;
};

std::unique_ptr<const Convolution> make_convolution(const Stages& stages, size_t radix) {
  switch (stages.type) {
    case TermType::u16:
      return std::make_unique<ExactConvolution<uint16_t>>(stages, radix);
    case TermType::u32:
      return std::make_unique<ExactConvolution<uint32_t>>(stages, radix);
    case TermType::bit:
    case TermType::u8:
      break;
  }
  throw std::logic_error("a convolution needs terms of 16 or 32 bits");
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
  assert(holds_residues(stages.type, stages.prime));
  assert(radix != 0 && radix <= stages.prime);
  return HWY_DYNAMIC_DISPATCH(make_convolution)(stages, radix);
}

}  // namespace binomseq::cpu
#endif
