// A period of m p^L terms is the sum of C(n,k) t_k(n mod m) over k < p^L. Its minimal polynomial is
// the product of all g_k, where g_k is the least common multiple of the minimal polynomials of
// t_k, t_(k+1), and so on. So Berlekamp and Massey's method only ever sees m terms.
//
// The t_k are visited from the last one down, with g the multiple so far. Applying g to t_k as a
// recurrence leaves a rest. If that is not zero, its minimal polynomial h is what g lacks. As h
// divides g_k down to g_0, it is the factor with the exponent k + 1.
#include "host/algebra/registers/any_period.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/algebra/registers/polynomials.hpp"
#include "host/core/checks.hpp"
#include "host/cpu/scratch_rows.hpp"
#include "host/engine/access.hpp"
#include "kernels/cpu/generate/scale.hpp"
#include "system/interrupt.hpp"

namespace binomseq::algebra {
namespace {

/// One product takes up to so many terms of the t_k, which stay in L2.
constexpr size_t batch_terms = 32 << 10;

/// Up to so many taps are applied one by one, and more by a fast product.
constexpr size_t most_taps = 200;

/// On shorter rows, Berlekamp and Massey's method on all terms was measured to be quicker.
bool decomposes(const Field& field, uint64_t length, const MasseyOptions& options) {
  if (options.reading == Reading::finite || length == 0) return false;
  return options.factors ||
         (length % field.prime() == 0 && length >= (field.prime() == 2 ? 8192 : 256));
}

/// For each row t, the sums over i of g_i t((j + i) mod m). The rows are laid end to end, each with
/// its start repeated, so one product gives the sums of all.
ConstView apply_recurrence(const Field& field, const Polynomial& g, ConstView rows,
                           cpu::Scratch& scratch) {
  const Modulus modulus(field.prime());
  const size_t m = rows.length();
  const size_t degree = g.size() - 1;
  const bool has_few_taps = g.size() - std::ranges::count(g, 0U) <= most_taps;
  const TermType type = has_few_taps ? rows.type() : TermType::u32;
  const size_t count = rows.rows() * (m + degree);
  const TermPointer<void> terms{scratch.reserve<uint8_t>(2 * bytes_of(type, count)), type};
  const TermPointer<void> sums = terms + count;
  for (size_t row = 0; row < rows.rows(); ++row) {
    copy_terms(row_of(rows, row), terms + row * (m + degree), m);
    copy_terms(row_of(rows, row), terms + (row * (m + degree) + m), degree);
  }
  if (has_few_taps) {
    // For p = 2 whole bytes add as packed bits do.
    for (size_t i = degree + 1; i-- > 0;) {
      if (g[i] != 0)
        cpu::scale(modulus, field.prime() == 2 ? TermType::bit : type, g[i], (terms + i).element(),
                   sums.element(), count - degree,
                   i == degree ? cpu::Write::store : cpu::Write::add);
    }
  } else {
    const auto* words = static_cast<const uint32_t*>(terms.base);
    const Polynomial product = multiply(modulus, {g.rbegin(), g.rend()}, {words, words + count});
    copy_terms({&product[degree], type}, sums, count - degree);
  }
  return {sums.element(), type, rows.rows(), m, bytes_of(type, m + degree)};
}

struct Workspace {
  cpu::Scratch coefficients;
  cpu::Scratch batch;
  cpu::Scratch sums;
};

/// The coefficients are the t_k one after another, and may be packed.
std::vector<Factor> factors_of(const Engine& engine, const Field& field, ConstView coefficients,
                               Workspace& space) {
  const auto [m, power] = split_period(coefficients.length(), field.prime());
  std::vector<Factor> factors;
  Polynomial g = {1};
  for (size_t end = power, batch = 1; end != 0 && g.size() <= m;) {
    check_interrupt();
    const size_t first = end - std::min(end, batch);
    const View rows = cpu::borrow_rows(space.batch, field.term_type(), end - first, m);
    copy_terms(row_of(coefficients) + first * m, row_of(rows), rows.rows() * m);
    const ConstView rests = apply_recurrence(field, g, rows, space.sums);
    if (!find_term_from(rests, 1)) {
      end = first;
      if (2 * batch * m <= batch_terms) batch *= 2;
      continue;
    }
    size_t row = rests.rows() - 1;
    while (!find_term_from(rests.slice(row, 1), 1)) --row;
    Polynomial h =
        std::move(berlekamp_massey(engine, field, rests.slice(row, 1), {Reading::periodic, true})
                      .polynomials[0]);
    g = multiply(Modulus(field.prime()), g, h);
    end = first + row;
    batch = 1;
    factors.push_back({std::move(h), end + 1});
  }
  std::ranges::reverse(factors);
  return factors;
}

MasseyResults by_decomposition(const Engine& engine, const Field& field, ConstView rows,
                               const MasseyOptions& options) {
  MasseyResults results(rows.rows(), options);
  const TermType type = field.prime() == 2 ? TermType::bit : field.term_type();
  threads_of(engine).for_ranges(
      rows.rows(), batch_terms / rows.length(), [&](size_t first, size_t count) {
        Workspace space;
        const View coefficients = cpu::borrow_rows(space.coefficients, type, count, rows.length());
        ConstView terms = rows.slice(first, count);
        if (terms.type() != type) {
          copy_rows(terms, coefficients);
          terms = coefficients;
        }
        engine.decompose(field, terms, coefficients, {.any_period = true});
        for (size_t row = first; row < first + count; ++row) {
          auto factors = factors_of(engine, field, coefficients.slice(row - first, 1), space);
          for (const auto& [polynomial, exponent] : factors)
            results.complexities[row] += (polynomial.size() - 1) * exponent;
          results.periods[row] = least_period(rows.slice(row, 1));
          if (options.polynomials) results.polynomials[row] = product_of(field, factors);
          if (options.factors) results.factors[row] = std::move(factors);
        }
      });
  return results;
}

}  // namespace

MasseyResults find_registers(const Engine& engine, const Field& field, ConstView rows,
                             const MasseyOptions& options) {
  if (!decomposes(field, rows.length(), options) || (is_reference(engine) && !options.factors))
    return berlekamp_massey(engine, field, rows, options);
  require_layout(field, rows);
  register_bytes(field, rows.length(), options);
  require_residues(field, rows);
  return by_decomposition(engine, field, rows, options);
}

double register_bytes(const Field& field, uint64_t length, const MasseyOptions& options) {
  const uint64_t terms =
      decomposes(field, length, options) ? split_period(length, field.prime()).m : length;
  require_lfsr_length(field, options.polynomials ? length : terms);
  const double bytes = massey_bytes(field, terms, options.reading);
  if (!decomposes(field, length, options)) return bytes;
  // Two copies of the row, the words of a product of m terms, and those of the polynomial.
  return bytes + static_cast<double>(2 * bytes_of(field.term_type(), length) + 32 * terms +
                                     (options.polynomials ? 12 * length : 0));
}

Polynomial product_of(const Field& field, const std::vector<Factor>& factors) {
  const Modulus modulus(field.prime());
  Polynomial product = {1};
  for (const auto& [polynomial, exponent] : factors)
    product = multiply(modulus, product, power(modulus, polynomial, exponent, {}));
  return product;
}

std::string factors_text(const std::vector<Factor>& factors) {
  std::string text;
  for (const auto& [polynomial, exponent] : factors) {
    text += fmt::format("{}({})", text.empty() ? "" : " * ", polynomial_text(polynomial));
    if (exponent != 1) text += fmt::format("^{}", exponent);
  }
  return text.empty() ? "1" : text;
}

}  // namespace binomseq::algebra

namespace binomseq {

std::vector<Lfsr> shortest_lfsr(const Engine& engine, const Field& field, ConstView sequences,
                                Reading reading) {
  auto results =
      algebra::find_registers(engine, field, sequences, {.reading = reading, .polynomials = true});
  std::vector<Lfsr> registers(sequences.rows());
  for (size_t row = 0; row < registers.size(); ++row)
    registers[row] = {std::move(results.polynomials[row]),
                      results.periods.empty() ? 0 : results.periods[row]};
  return registers;
}

std::vector<std::vector<Factor>> factored_polynomial(const Engine& engine, const Field& field,
                                                     ConstView sequences) {
  return algebra::find_registers(engine, field, sequences,
                                 {.reading = Reading::periodic, .factors = true})
      .factors;
}

}  // namespace binomseq
