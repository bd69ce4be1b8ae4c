// Powers of the shift E and of the difference D = E - 1, on terms or coefficients, for any p.
//
// E moves terms cyclically, and D moves coefficients, so in that domain any power is one copy. In
// the other domain, E^(p^i) = 1 + D^(p^i) mod p makes a power of p one *step*, a move and an
// addition:
//
//                  on terms                on coefficients
//     E^(p^i)      s_(n+p^i)               c_j + c_(j+p^i)
//     D^(p^i)      s_(n+p^i) - s_n         c_(j+p^i)
//
// Any other power takes as many steps as the sum of its base-p digits. Where that costs more than
// two transforms, the rows are transformed, moved and transformed back.
#include <binomseq/algebra.hpp>

#include <cstring>
#include <numeric>
#include <utility>

#include <binomseq/error.hpp>

#include "host/algebra/registers/polynomials.hpp"
#include "host/algebra/rows.hpp"
#include "host/core/numbers/digits.hpp"
#include "kernels/cpu/generate/scale.hpp"
#include "system/interrupt.hpp"

namespace binomseq {
namespace {

using namespace algebra;

/// E^amount, or D^amount, where amount is less than the length.
struct Power {
  bool is_shift;
  size_t amount;
};

/// Gives each row of `to` its last `by` terms: the first of its row in `from` if `cyclic`, or else
/// zeros. To avoid a call per short row, one copy shifts the whole batch to the right, and a mask
/// picks the rows' ends from that.
void fill_ends_by_mask(ConstView from, View to, size_t by, bool cyclic) {
  const size_t kept = to.length() - by;
  Batch pattern(to.type(), 1, to.length());
  fill_terms(row_of(pattern.view()), kept, to.type() == TermType::bit ? 1 : UINT32_MAX);
  Batch keep(to.type(), to.rows(), to.length());
  repeat_rows(pattern, keep);
  Batch ends(to.type(), to.rows(), to.length());
  if (cyclic) copy_terms(row_of(from), row_of(ends.view()) + kept, to.rows() * to.length() - kept);
  const auto* mask = static_cast<const uint8_t*>(keep.view().data());
  const auto* other = static_cast<const uint8_t*>(ends.view().data());
  auto* out = static_cast<uint8_t*>(to.data());
  for (size_t i = 0, bytes = to.rows() * to.row_bytes(); i < bytes; ++i) {
    out[i] = (out[i] & mask[i]) | (other[i] & ~mask[i]);
  }
}

/// to[n] = from[n + by] in each row. Past the end there are zeros, or if `cyclic` the row's start.
/// Both have one type and shape, and `to` has no gaps.
void move_left(ConstView from, View to, size_t by, bool cyclic) {
  const size_t kept = from.length() - by;
  // Rows that are unbroken move as one, and only their ends are left to fill.
  const size_t joined = is_unbroken(from) && is_unbroken(to) ? from.rows() : 1;
  for (size_t row = 0; row < from.rows(); row += joined) {
    copy_terms(row_of(from, row) + by, row_of(to, row), (joined - 1) * from.length() + kept);
  }
  // From this many bytes on, a call per row is cheaper than the mask. A call on packed rows moves
  // single bits, and so costs more.
  const size_t shortest_unmasked = to.type() == TermType::bit ? 512 : 128;
  if (joined > 1 && to.row_bytes() < shortest_unmasked)
    return fill_ends_by_mask(from, to, by, cyclic);
  for (size_t row = 0; row < from.rows(); ++row) {
    cyclic ? copy_terms(row_of(from, row), row_of(to, row) + kept, by)
           : zero_terms(row_of(to, row) + kept, by);
  }
}

/// Compares the digit sum with the cost of two transforms, counted in steps. That grows with p
/// until stages become convolutions.
bool steps_are_cheaper(const Field& field, size_t length, const std::vector<uint32_t>& digits) {
  constexpr uint64_t convolution_steps = 200;
  const uint64_t per_digit = std::min<uint64_t>(field.prime() / 3, convolution_steps);
  const uint64_t transforms =
      field.prime() == 2 ? 3 : 2 + digits_of(length - 1, field.prime()).size() * per_digit;
  return std::accumulate(digits.begin(), digits.end(), uint64_t{0}) <= transforms;
}

/// Shift on coefficients: c_j + c_(j+p^i). Difference on terms: s_(n+p^i) - s_n.
void run_steps(const Field& field, const Power& power, const std::vector<uint32_t>& digits,
               View rows) {
  Batch spare(rows.type(), rows.rows(), rows.length());
  View from = rows;
  View to = spare;
  size_t place = 1;
  for (const uint32_t digit : digits) {
    for (uint32_t step = 0; step < digit; ++step, std::swap(from, to)) {
      move_left(from, to, place, !power.is_shift);
      cpu::scale(Modulus(field.prime()), to.type(), power.is_shift ? 1 : field.prime() - 1,
                 from.data(), to.data(), all_elements(to), cpu::Write::add);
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
  const bool by_steps = steps_are_cheaper(field, rows.length(), digits);
  for_row_ranges(engine, rows, [&](size_t first, size_t count) {
    const ConstView in = rows.slice(first, count);
    const View out = result.view().slice(first, count);
    if (moves) return move_left(in, out, power.amount, power.is_shift);
    if (!by_steps) return run_in_other_domain(engine, field, power, in, out);
    copy_rows(in, out);
    run_steps(field, power, digits, out);
  });
  return result;
}

/// Here the powers of E are a cycle of N, so D^order is the polynomial (x - 1)^order mod x^N - 1 in
/// E. It is taken digit by digit, as (x^m - 1)^digit with m = p^i mod N, which has few summands.
Batch difference_of_any_period(const Engine& engine, const Field& field, ConstView rows,
                               const Index& order) {
  const Modulus modulus(field.prime());
  const size_t length = rows.length();
  Polynomial cycle(std::min<size_t>(length, field.prime()) + 1);  // no digit reaches x^p
  cycle.front() = modulus.negate(1);
  cycle.back() = 1;
  Batch result(rows);
  size_t place = 1;
  for (const uint32_t digit : digits_of(order, field.prime())) {
    const size_t step =
        std::exchange(place, static_cast<__uint128_t>(place) * field.prime() % length);
    if (digit == 0) continue;
    const Polynomial weights = power(modulus, {modulus.negate(1), 1}, digit, cycle);
    for_row_ranges(engine, rows, [&](size_t first, size_t count) {
      const View out = result.view().slice(first, count);
      const Batch in(out);
      Batch moved(out.type(), out.rows(), length);
      std::memset(out.data(), 0, out.rows() * out.row_bytes());
      for (size_t i = 0, by = 0; i < weights.size(); ++i, by = (by + step) % length) {
        check_interrupt();
        move_left(in, moved, by, true);
        if (weights[i] != 0)
          cpu::scale(modulus, out.type(), weights[i], moved.view().data(), out.data(),
                     all_elements(out), cpu::Write::add);
      }
    });
  }
  return result;
}

}  // namespace

Batch shift(const Engine& engine, const Field& field, ConstView rows, const Index& by,
            Domain domain) {
  require_sequences(field, rows, domain);
  if (rows.rows() == 0) return Batch(rows);
  return apply(engine, field, rows, {true, divide(by, rows.length()).remainder}, domain);
}

Batch difference(const Engine& engine, const Field& field, ConstView rows, const Index& order,
                 Domain domain) {
  require_sequences(field, rows, domain);
  if (order.negative()) throw InputError("the order of a difference must not be negative");
  if (rows.rows() != 0 && !is_power(rows.length(), field.prime()))
    return difference_of_any_period(engine, field, rows, order);
  if (order >= rows.length()) return {rows.type(), rows.rows(), rows.length()};  // D^N = 0
  return apply(engine, field, rows, {false, order.to_uint64().value_or(0)}, domain);
}

}  // namespace binomseq
