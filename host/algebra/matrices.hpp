// H_L, its inverse, E^R and Pascal's triangle. Any part of one can be made by itself.
#pragma once

#include <optional>

#include <binomseq/engine.hpp>

#include "host/algebra/moduli/binomials_mod.hpp"

namespace binomseq::algebra {

class Matrix {
 public:
  static constexpr std::uint64_t largest = 1 << 24;

  /// H_L, or with a `shift` R the matrix E^R for which c' = c E^R; or the inverse of either.
  /// Throws InputError if it has more rows than that.
  Matrix(const Engine& engine, const Field& field, std::uint64_t digits,
         const std::optional<Index>& shift, bool inverse);

  std::uint64_t size() const { return size_; }

  void fill(std::uint64_t first_row, std::uint64_t first_column, View out) const;

 private:
  Engine engine_;
  Field field_;
  std::uint64_t size_ = 1;
  bool inverse_;
  Batch diagonals_;  // of E^R, from the lowest up
};

/// C(n,0) .. C(n,count-1), for any n.
Batch triangle_row(const Field& field, const Index& n, std::size_t count);

/// The rows from number `first` on, each into a view of its own length that is not packed.
void write_triangle_rows(const Field& field, std::uint64_t first, std::span<const View> rows);
void write_triangle_rows(const BinomialsMod& binomials, uint64_t first, std::span<const View> rows);

}  // namespace binomseq::algebra
