// Products of 2 by 2 matrices of polynomials over F_p, for odd p, by the NTT. Each polynomial is
// transformed once, however many products it is in. Bound by the floating-point units.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// Two polynomials, lowest power first.
using PolynomialColumn = std::array<std::vector<uint32_t>, 2>;

class MatrixProduct {
 public:
  static std::unique_ptr<MatrixProduct> make(uint32_t prime);
  virtual ~MatrixProduct() = default;

  /// Replaces each column by `count` coefficients of matrix * column, from power `first` on.
  virtual void multiply(std::span<const PolynomialColumn, 2> matrix,
                        std::span<PolynomialColumn> columns, size_t first, size_t count) = 0;
};

}  // namespace binomseq::cpu
