#include "host/algebra/rows.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <binomseq/error.hpp>

#include "host/engine/backends.hpp"
#include "kernels/cpu/scale.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::algebra {
namespace {

size_t all_cells(ConstView view) {
  return view.rows() * view.row_bytes() / cell_bytes(view.type());
}

}  // namespace

void require_sequences(const Field& field, ConstView rows) {
  require_periods(field, rows);
  require_residues(field, rows);
}

size_t product_length(size_t a, size_t b) {
  size_t length = 0;
  if (__builtin_mul_overflow(a, b, &length) || length >> 60 != 0) {
    throw InputError("the result is too long: the limit is 2^60 terms to a row");
  }
  return length;
}

size_t paired_rows(ConstView a, ConstView b) {
  if (a.rows() == 1) return b.rows();
  if (b.rows() == 1 || a.rows() == b.rows()) return a.rows();
  throw InputError(fmt::format("{} rows cannot be paired with {}", a.rows(), b.rows()));
}

void for_row_ranges(const Engine& engine, ConstView rows,
                    const std::function<void(size_t, size_t)>& task) {
  Backends::of(engine).threads().for_ranges(
      rows.rows(), cpu::tuning::measured_bytes / (rows.row_bytes() + 1), task);
}

void move_left(ConstView from, View to, size_t by, bool cyclic) {
  const size_t kept = from.length() - by;
  // Rows that are unbroken move as one, and only their ends are left to mend.
  const size_t joined = is_unbroken(from) && is_unbroken(to) ? from.rows() : 1;
  for (size_t row = 0; row < from.rows(); row += joined) {
    copy_terms(row_of(from, row) + by, row_of(to, row), (joined - 1) * from.length() + kept);
  }
  for (size_t row = 0; row < from.rows(); ++row) {
    cyclic ? copy_terms(row_of(from, row), row_of(to, row) + kept, by)
           : zero_terms(row_of(to, row) + kept, by);
  }
}

void add_scaled(const Field& field, uint32_t factor, ConstView from, View to) {
  cpu::scale(Modulus(field.prime()), to.type(), factor, from.data(), to.data(), all_cells(to),
             cpu::Write::add);
}

void multiply(const Field& field, ConstView from, View to) {
  const Modulus modulus(field.prime());
  with_cell(to.type(), [&]<class T>(T) {
    const auto* in = static_cast<const T*>(from.data());
    auto* out = static_cast<T*>(to.data());
    const auto apply = [&](auto times) { std::transform(in, in + all_cells(to), out, out, times); };
    if (modulus.prime() == 2) return apply(std::bit_and<T>());
    if (modulus.prime() > UINT8_MAX)
      return apply([modulus](T a, T b) { return modulus.multiply(a, b); });
    // Barrett's method in 16 bits, which the compiler vectorises.
    apply([p = static_cast<uint16_t>(modulus.prime()),
           reciprocal = static_cast<uint16_t>(UINT16_MAX / modulus.prime())](T a, T b) {
      const uint16_t product = a * b;
      const uint16_t rest =
          product - static_cast<uint16_t>(uint32_t{product} * reciprocal >> 16) * p;
      return rest >= p ? rest - p : rest;
    });
  });
}

}  // namespace binomseq::algebra
