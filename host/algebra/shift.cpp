// Shift and difference. With E the shift by 1, E^(p^i) = 1 + D^(p^i) in characteristic p. So each
// is a plain move in one domain, and in the other one pass per unit of its digit sum.
#include <binomseq/algebra.hpp>

#include <numeric>

#include <binomseq/error.hpp>

#include "host/algebra/rows.hpp"
#include "host/core/digits.hpp"

namespace binomseq {
namespace {

using namespace algebra;

/// E^amount, or D^amount, where amount is less than the length.
struct Power {
  bool is_shift;
  size_t amount;
};

/// Two transforms cost about this many passes; a convolution costs the same for any p.
bool passes_are_cheaper(const Field& field, size_t length, const std::vector<uint32_t>& digits) {
  constexpr uint64_t convolution_passes = 200;
  const uint64_t per_digit = std::min<uint64_t>(field.prime() / 3, convolution_passes);
  const uint64_t transforms =
      field.prime() == 2 ? 3 : 2 + digits_of(length - 1, field.prime()).size() * per_digit;
  return std::accumulate(digits.begin(), digits.end(), uint64_t{0}) <= transforms;
}

/// Shift on coefficients: c_j + c_(j+p^i). Difference on terms: s_(n+p^i) - s_n.
void run_passes(const Field& field, const Power& power, const std::vector<uint32_t>& digits,
                View rows) {
  Batch spare(rows.type(), rows.rows(), rows.length());
  View from = rows;
  View to = spare;
  size_t place = 1;
  for (const uint32_t digit : digits) {
    for (uint32_t pass = 0; pass < digit; ++pass, std::swap(from, to)) {
      move_left(from, to, place, !power.is_shift);
      add_scaled(field, power.is_shift ? 1 : field.prime() - 1, from, to);
    }
    place *= field.prime();
  }
  if (from.data() != rows.data()) copy_rows(from, rows);
}

void run_in_other_domain(const Engine& engine, const Field& field, const Power& power, ConstView in,
                         View out) {
  const Batch other = power.is_shift ? engine.compose(field, in) : engine.decompose(field, in);
  move_left(other, out, power.amount, power.is_shift);
  power.is_shift ? engine.decompose(field, out, out) : engine.compose(field, out, out);
}

Batch apply(const Engine& engine, const Field& field, ConstView rows, const Power& power,
            Domain domain) {
  Batch result(rows.type(), rows.rows(), rows.length());
  const auto digits = digits_of(power.amount, field.prime());
  const bool moves = power.is_shift == (domain == Domain::terms);
  const bool by_passes = passes_are_cheaper(field, rows.length(), digits);
  for_row_ranges(engine, rows, [&](size_t first, size_t count) {
    const ConstView in = rows.slice(first, count);
    const View out = result.view().slice(first, count);
    if (moves) return move_left(in, out, power.amount, power.is_shift);
    if (!by_passes) return run_in_other_domain(engine, field, power, in, out);
    copy_rows(in, out);
    run_passes(field, power, digits, out);
  });
  return result;
}

}  // namespace

Batch shift(const Engine& engine, const Field& field, ConstView rows, const Index& by,
            Domain domain) {
  require_sequences(field, rows);
  if (rows.rows() == 0) return Batch(rows);
  return apply(engine, field, rows, {true, divide(by, rows.length()).remainder}, domain);
}

Batch difference(const Engine& engine, const Field& field, ConstView rows, const Index& order,
                 Domain domain) {
  require_sequences(field, rows);
  if (order.negative()) throw InputError("the order of a difference must not be negative");
  if (order >= rows.length()) return {rows.type(), rows.rows(), rows.length()};  // D^N = 0
  return apply(engine, field, rows, {false, order.to_uint64().value_or(0)}, domain);
}

}  // namespace binomseq
