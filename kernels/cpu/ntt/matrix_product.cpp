// The product is taken mod x^size - 1, so its top may wrap around onto powers that are not wanted.
// It is exact by the bound of exact_bound.hpp, for twice as many summands as an entry has terms.
#include "kernels/cpu/ntt/matrix_product.hpp"

#include "kernels/cpu/rounding.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/ntt/matrix_product.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/ntt/ntt-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

inline size_t longest_in(std::span<const PolynomialColumn> columns) {
  size_t longest = 0;
  for (const auto& [top, bottom] : columns)
    longest = std::max({longest, top.size(), bottom.size()});
  return longest;
}

class NttMatrixProduct final : public MatrixProduct {
  using Ring = Residues<false>;
  using Ntt = FastTransform<Ring>;
  static constexpr size_t width = lanes<double>;
  static constexpr size_t group = 4;  // points that are multiplied together

 public:
  explicit NttMatrixProduct(uint32_t prime) : prime_(prime) {}

  void multiply(std::span<const PolynomialColumn, 2> matrix, std::span<PolynomialColumn> columns,
                size_t first, size_t count) override {
    const NearestRounding rounding;
    const size_t entry = longest_in(matrix);
    const size_t other = longest_in(columns);
    size_ = std::bit_ceil(
        std::max({first + count, entry, other, entry + other - std::min(entry + other, first + 1),
                  group * width}));
    const size_t moduli = ntt_primes_needed(prime_, 2 * std::min(entry, other));
    const size_t results = 2 * columns.size();
    double* factors = work_.reserve<double>((4 + moduli * results) * pitch());
    double* sums = factors + 4 * pitch();
    for (size_t i = 0; i < moduli; ++i)
      multiply_mod(ntt(i), matrix, columns, factors, sums + i * results * pitch());
    for (size_t i = 0; i < results; ++i) {
      const double* residues = sums + i * pitch() + first;
      write_terms(residues, moduli == 2 ? residues + results * pitch() : nullptr, count,
                  columns[i / 2][i % 2]);
    }
  }

 private:
  /// A power of two would put all polynomials in the same cache sets.
  size_t pitch() const { return size_ + tuning::cache_line; }

  const Ntt& ntt(size_t modulus) {
    if (size_ > served_size_) {
      transforms_.clear();
      served_size_ = size_;
    }
    while (transforms_.size() <= modulus)
      transforms_.emplace_back(ntt_primes[transforms_.size()], served_size_ / width);
    return transforms_[modulus];
  }

  void forward(const Ntt& transform, const std::vector<uint32_t>& terms, double* to) const {
    const DoubleModulus field(prime_);
    size_t i = 0;
    for (; i + width <= terms.size(); i += width)
      store(field.reduce(load_terms(&terms[i])), to + i);
    for (; i < terms.size(); ++i) to[i] = centred(terms[i], prime_);
    std::fill(to + i, to + size_, 0);
    transform.forward_all(to, to, 1, size_ / width, 0);
  }

  void multiply_mod(const Ntt& transform, std::span<const PolynomialColumn, 2> matrix,
                    std::span<const PolynomialColumn> columns, double* factors,
                    double* sums) const {
    for (size_t i = 0; i < 4; ++i) forward(transform, matrix[i / 2][i % 2], factors + i * pitch());
    for (size_t i = 0; i < 2 * columns.size(); ++i)
      forward(transform, columns[i / 2][i % 2], sums + i * pitch());
    multiply_points(transform, factors, sums, columns.size());
    for (size_t i = 0; i < 2 * columns.size(); ++i)
      transform.inverse_all(sums + i * pitch(), 1, size_ / width, 0);
  }

  HWY_FLATTEN void multiply_points(const Ntt& transform, const double* factors, double* sums,
                                   size_t columns) const {
    const Ring ring(transform.modulus());
    const Doubles scale = broadcast(Ring::reciprocal(transform.modulus(), size_ / width)[0]);
    for (size_t at = 0; at < size_; at += group * width) {
      double entries[4][2 * group * width];
      for (size_t i = 0; i < 4 * group; ++i) {
        const size_t point = at / width + i % group;
        transform.write_entry(factors + i / group * pitch() + point * width, point, scale,
                              &entries[i / group][i % group * 2 * width]);
      }
      for (double* column = sums + at; column < sums + 2 * columns * pitch();
           column += 2 * pitch()) {
        // Entry i of the matrix stands in row i % 2, and meets row i / 2 of the column.
        double products[4][group * width];
        for (size_t i = 0; i < 4; ++i) {
          std::copy_n(column + i / 2 * pitch(), group * width, products[i]);
          ring.convolve<group>(products[i], entries[i] + width);
        }
        for (size_t j = 0; j < group * width; j += width) {
          store(hn::Add(load(products[0] + j), load(products[2] + j)), column + j);
          store(hn::Add(load(products[1] + j), load(products[3] + j)), column + pitch() + j);
        }
      }
    }
  }

  void write_terms(const double* first, const double* second, size_t count,
                   std::vector<uint32_t>& terms) const {
    const DoubleModulus field(prime_);
    const double first_prime_mod_p = centred(ntt_primes[0] % prime_, prime_);
    terms.resize(round_up(count, width));
    for (size_t i = 0; i < count; i += width) {
      Doubles sums = DoubleModulus(ntt_primes[0]).reduce(load(first + i));
      if (second != nullptr) sums = join_residues(field, first_prime_mod_p, sums, load(second + i));
      store_terms(field.lift(field.reduce(sums)), &terms[i]);
    }
    terms.resize(count);
  }

  uint32_t prime_;
  size_t size_ = 0;
  size_t served_size_ = 0;
  std::vector<Ntt> transforms_;
  Scratch work_;
};

std::unique_ptr<MatrixProduct> make_matrix_product(uint32_t prime) {
  return std::make_unique<NttMatrixProduct>(prime);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(make_matrix_product);

std::unique_ptr<MatrixProduct> MatrixProduct::make(uint32_t prime) {
  return HWY_DYNAMIC_DISPATCH(make_matrix_product)(prime);
}

}  // namespace binomseq::cpu
#endif
