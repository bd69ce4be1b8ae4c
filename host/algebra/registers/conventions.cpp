#include "host/algebra/registers/conventions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "host/algebra/registers/register_rows.hpp"
#include "host/core/messages/hints.hpp"
#include "system/interrupt.hpp"

namespace binomseq::algebra {
namespace {

constexpr uint64_t longest_searched_period = uint64_t{1} << 32;

Batch first_terms(const Field& field, RowStream stream, size_t count) {
  Batch terms(field.term_type(), 1, count);
  stream.read(row_of(terms.view()), count);
  return terms;
}

/// Where x^k divides the polynomial, the first k terms need not follow the rest of it. They come
/// round again only if they do.
void require_return(const Field& field, const Polynomial& polynomial, ConstView state) {
  const size_t zeros =
      std::ranges::find_if(polynomial, [](uint32_t c) { return c != 0; }) - polynomial.begin();
  const Modulus modulus(field.prime());
  for (size_t n = 0; n < zeros; ++n) {
    uint32_t sum = 0;
    for (size_t i = zeros; i < polynomial.size(); ++i)
      sum = modulus.add(sum, modulus.multiply(polynomial[i], state(0, n + i - zeros)));
    if (sum != 0)
      throw HintedError(
          "the terms never return to the state, as x divides the polynomial\ngive `--count` a "
          "number");
  }
}

/// Looks for the state in the terms from the second on.
uint64_t period_of(const Field& field, const Polynomial& polynomial, const LfsrOptions& options) {
  const RegisterRows rows(Engine(), field, {polynomial}, options);
  const size_t degree = polynomial.size() - 1;
  if (degree == 0) return 1;
  const Batch state = first_terms(field, rows.open(0), degree);
  require_return(field, polynomial, state);
  const size_t term_bytes = element_bytes(field.term_type());
  const size_t step = std::min<uint64_t>(saturated_power(field.prime(), degree), 1 << 16) + degree;
  Batch window(field.term_type(), 1, step + degree - 1);
  auto* bytes = static_cast<char*>(window.view().data());
  const char* end = bytes + window.view().row_bytes();
  RowStream stream = rows.open(0, 1);
  stream.read(row_of(window.view()), degree - 1);
  for (uint64_t first = 1; first <= longest_searched_period; first += step) {
    check_interrupt();
    stream.read(row_of(window.view()) + (degree - 1), step);
    for (const char* at = bytes;
         (at = static_cast<const char*>(
              memmem(at, end - at, state.view().data(), degree * term_bytes))) != nullptr;
         ++at) {
      if ((at - bytes) % term_bytes == 0) return first + (at - bytes) / term_bytes;
    }
    std::memmove(bytes, bytes + step * term_bytes, (degree - 1) * term_bytes);
  }
  throw HintedError("the period is past the limit of 2^32 terms\ngive `--count` a number");
}

}  // namespace

Polynomial characteristic_polynomial(const Field& field, std::string_view text, const Note& note) {
  auto [polynomial, ascends] = read_register_polynomial(field, text);
  if (ascends && polynomial.size() > 1 && polynomial[0] == 1 &&
      !std::equal(polynomial.begin(), polynomial.end(), polynomial.rbegin()))
    note(
        "the powers ascend, but this is read as the characteristic polynomial; `--feedback` takes "
        "a feedback polynomial");
  return std::move(polynomial);
}

Polynomial polynomial_of_feedback(const Field& field, std::string_view text) {
  Polynomial polynomial = read_register_polynomial(field, text).coefficients;
  if (polynomial.empty() || polynomial[0] != 1)
    throw InputError(
        fmt::format("a feedback polynomial has the constant term 1, and this has {} mod {}",
                    polynomial.empty() ? 0 : polynomial[0], field.prime()));
  std::ranges::reverse(polynomial);
  return polynomial;
}

Polynomial polynomial_of_taps(const Field& field, std::span<const uint64_t> taps) {
  if (field.prime() != 2)
    throw HintedError("taps are for p = 2 only\n`--feedback` gives each its factor");
  if (taps.empty() || std::ranges::min(taps) == 0 || std::ranges::max(taps) > highest_degree)
    throw InputError("a tap is a distance from 1 to 2^20: 7,6 means s_n = s_(n-7) + s_(n-6)");
  Polynomial polynomial(std::ranges::max(taps) + 1);
  polynomial.back() = 1;
  for (const uint64_t tap : taps) {
    if (polynomial[polynomial.size() - 1 - tap]++ != 0)
      throw InputError(fmt::format("the tap {} is there twice", tap));
  }
  return polynomial;
}

std::string feedback_text(const Polynomial& characteristic) {
  std::string text = "1";
  for (size_t power = 1; power < characteristic.size(); ++power) {
    const uint32_t coefficient = characteristic[characteristic.size() - 1 - power];
    if (coefficient == 0) continue;
    text += coefficient == 1 ? " + x" : fmt::format(" + {}*x", coefficient);
    if (power != 1) text += fmt::format("^{}", power);
  }
  return text;
}

uint64_t least_period(const Field& field, std::span<const Polynomial> polynomials,
                      LfsrOptions options) {
  if (options.decimate != Decimation::none)
    throw HintedError(
        "`--count period` is for a register that is not decimated\nwithout a count, a rule runs "
        "through p^L - 1 groups");
  if (polynomials.empty()) throw InputError("there is no polynomial");
  options.count = UINT64_MAX;
  const uint64_t period = period_of(field, polynomials[0], options);
  for (const Polynomial& other : polynomials.subspan(1)) {
    if (period_of(field, other, options) != period)
      throw InputError("the registers differ in their periods");
  }
  return period;
}

void check_default_length(const Field& field, const Polynomial& polynomial, LfsrOptions options,
                          const Note& note) {
  if (options.count || options.decimate != Decimation::none) return;
  const RegisterRows rows(Engine(), field, {polynomial}, std::move(options));
  const size_t degree = polynomial.size() - 1;
  if (first_terms(field, rows.open(0), degree) !=
      first_terms(field, rows.open(0, rows.longest()), degree))
    note(fmt::format(
        "the default of {} terms is no period of this register; `--count period` gives one",
        rows.longest()));
}

}  // namespace binomseq::algebra
