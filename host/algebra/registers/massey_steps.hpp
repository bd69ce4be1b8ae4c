// The two arithmetics of massey.cpp. Each runs steps one by one, and multiplies by their matrix.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "host/core/term_copy.hpp"
#include "kernels/common/modulus.hpp"
#include "kernels/cpu/ntt/matrix_product.hpp"

namespace binomseq::algebra {

/// Two polynomials, lowest power first.
template <class Word>
using Column = std::array<std::vector<Word>, 2>;

/// How far the method has come in one row.
struct MasseyState {
  uint64_t step = 0;
  int64_t slack = 0;  ///< step - 2 L: the register may grow if this is not negative
  std::vector<uint64_t>* growth = nullptr;  ///< gets the steps at which it grew, unless it is null

  uint64_t length() const { return (step - slack) / 2; }
};

/// p = 2, with 64 coefficients to a word.
class BinarySteps {
 public:
  using Word = uint64_t;
  static constexpr size_t per_word = 64;
  /// In words: the runs that the recursion ends in, and the longest row for which it does not pay.
  static constexpr size_t shortest_run = 120;
  static constexpr size_t longest_direct = 960;

  /// For rows of equal length side by side. Each has as many of the `columns`, of one word each.
  static void run(std::span<const Column<Word>> series, size_t steps,
                  std::span<Column<Word>> columns, std::span<MasseyState> states);

  /// As cpu::MatrixProduct, by Karatsuba's method.
  static void multiply(std::span<const Column<Word>, 2> matrix, std::span<Column<Word>> columns,
                       size_t first, size_t count);
};

/// Odd p, with a coefficient to a word.
class OddSteps {
 public:
  using Word = uint32_t;
  static constexpr size_t per_word = 1;
  /// The entries of a run's matrix are about half as long as it is. So with this length, which is
  /// a little short of a power of two, their products just fit a transform.
  static constexpr size_t shortest_run = 480;

  explicit OddSteps(const Field& field)
      : longest_direct(field.term_type() == TermType::u8 ? 30'720 : 3840),
        modulus_(field.prime()),
        type_(field.term_type()) {}

  void run(std::span<const Column<Word>> series, size_t steps, std::span<Column<Word>> columns,
           std::span<MasseyState> states) const;
  void multiply(std::span<const Column<Word>, 2> matrix, std::span<Column<Word>> columns,
                size_t first, size_t count);

  const size_t longest_direct;

 private:
  template <class T>
  void run_row(const Column<Word>& series, size_t steps, std::span<Column<Word>> columns,
               MasseyState& state) const;

  Modulus modulus_;
  TermType type_;
  std::unique_ptr<cpu::MatrixProduct> product_;
};

}  // namespace binomseq::algebra
