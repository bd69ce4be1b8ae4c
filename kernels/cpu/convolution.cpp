#include "kernels/cpu/convolution.hpp"

#include "kernels/common/factorials.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/convolution.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/ntt-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// The sums are computed over the integers, from their residues mod one or two NTT primes.
template <class T>
class ExactConvolution final : public Convolution {
  static constexpr size_t width = lanes<double>;

 public:
  ExactConvolution(const Stages& stages, size_t radix)
      : prime_(stages.prime), radix_(radix), size_(std::bit_ceil(std::max(radix, 4 * width))) {
    const Factorials tables(Modulus(prime_), radix, stages.direction);
    factorial_ = padded(tables.factorial);
    inverse_ = padded(tables.inverse);
    const std::vector<double> weight = padded(tables.weight);
    std::vector<double> work(size_);
    // Residues are centred, so a sum is at most radix * (p / 2)^2 in size: 2^94 at the worst.
    const double half = prime_ / 2.0 + 1;
    const size_t primes = static_cast<double>(radix) * half * half < 0.49 * ntt_primes[0] ? 1 : 2;
    products_.reserve(primes);
    for (size_t i = 0; i < primes; ++i) {
      products_.emplace_back(ntt_primes[i], weight.data(), size_, work.data());
    }
  }

  bool apply(const void* in, void* out, size_t stride, Scratch& scratch) const override {
    auto* terms = scratch.reserve<double>((2 + products_.size()) * size_);
    double* work = terms + size_;
    double* sums = work + size_;
    if (!gather(static_cast<const T*>(in), stride, terms)) return false;
    const DoubleModulus field(prime_);
    for (size_t i = 0; i < radix_; i += width) {
      store(field.multiply(load(terms + i), load(&inverse_[i])), terms + i);
    }
    for (size_t i = 0; i < products_.size(); ++i) {
      products_[i].multiply(terms, sums + i * size_, work);
    }
    if (products_.size() == 2) join(sums, sums + size_);
    for (size_t i = 0; i < radix_; i += width) {
      store(field.lift(field.multiply(load(sums + i), load(&factorial_[i]))), sums + i);
    }
    for (size_t i = 0; i < radix_; ++i) static_cast<T*>(out)[i * stride] = static_cast<T>(sums[i]);
    return true;
  }

 private:
  std::vector<double> padded(const std::vector<uint32_t>& residues) const {
    std::vector<double> result(size_);
    for (size_t i = 0; i < radix_; ++i) result[i] = centred(residues[i], prime_);
    return result;
  }

  bool gather(const T* in, size_t stride, double* terms) const {
    T largest = 0;
    for (size_t i = 0; i < radix_; ++i) {
      largest = std::max(largest, in[i * stride]);
      terms[i] = in[i * stride];
    }
    std::fill(terms + radix_, terms + size_, 0);
    return largest < prime_;
  }

  /// Garner's form of the Chinese remainder theorem: sum = first + q0 * t, here taken mod p.
  void join(double* first, const double* second) const {
    const auto [q0, q1] = ntt_primes;
    const DoubleModulus field(prime_);
    const DoubleModulus other(q1);
    const Doubles inverse = broadcast(centred(power_mod(q0 % q1, q1 - 2, q1), q1));
    const Doubles step = broadcast(centred(q0 % prime_, prime_));
    for (size_t i = 0; i < radix_; i += width) {
      const Doubles low = load(first + i);
      const Doubles t = other.reduce(other.multiply(hn::Sub(load(second + i), low), inverse));
      store(hn::Add(low, field.multiply(t, step)), first + i);
    }
  }

  uint32_t prime_;
  size_t radix_;
  size_t size_;
  std::vector<double> factorial_;
  std::vector<double> inverse_;
  std::vector<FixedProduct> products_;
};

std::unique_ptr<const Convolution> make_convolution(const Stages& stages, size_t radix) {
  if (stages.type == TermType::u16) {
    return std::make_unique<ExactConvolution<uint16_t>>(stages, radix);
  }
  return std::make_unique<ExactConvolution<uint32_t>>(stages, radix);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(make_convolution);

std::unique_ptr<const Convolution> Convolution::make(const Stages& stages, size_t radix) {
  return HWY_DYNAMIC_DISPATCH(make_convolution)(stages, radix);
}

}  // namespace binomseq::cpu
#endif
