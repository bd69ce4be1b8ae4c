#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/algebra/k_error/k_error.hpp"
#include "host/algebra/nist.hpp"
#include "host/algebra/registers/any_period.hpp"
#include "host/algebra/registers/conventions.hpp"
#include "host/algebra/registers/polynomials.hpp"
#include "host/core/messages/hints.hpp"
#include "host/jobs/analysis.hpp"
#include "host/jobs/transform.hpp"

namespace binomseq::jobs {

namespace {

constexpr double line_bytes = 256;

using Spectra = std::vector<std::vector<CriticalPoint>>;

/// A line for each point of each row: its index, the point's `place`, and its complexity.
template <class Point>
Results tabulate_points(uint64_t first_row, const std::vector<std::vector<Point>>& rows,
                        uint64_t Point::*place) {
  std::vector<uint64_t> indices;
  std::vector<uint64_t> places;
  std::vector<uint64_t> complexities;
  for (size_t row = 0; row < rows.size(); ++row) {
    for (const Point& point : rows[row]) {
      indices.push_back(first_row + row);
      places.push_back(point.*place);
      complexities.push_back(point.linear_complexity);
    }
  }
  return {indices, places, complexities};
}

}  // namespace

Support::Support(const algebra::Measures& asked) : measures(asked) {
  for (const algebra::MeasureInfo* measure : measures) values.push_back(measure->least);
}

std::vector<algebra::MeasureValues> Support::as_values() const {
  std::vector<algebra::MeasureValues> all(values.size());
  for (size_t i = 0; i < values.size(); ++i) all[i].push_back(values[i]);
  return all;
}

void Support::add(const Field& field, uint64_t first, ConstView part) {
  for (size_t i = 0; i < measures.size(); ++i) {
    if (measures[i]->kernel)
      values[i] = measures[i]->merged(values[i], measures[i]->of_part(field, first, part));
  }
}

Analysis::Analysis(Context& context, const AnalysisOptions& options)
    : context_(context), options_(options) {
  check_options(options, std::identity());
  if (options.nist && context.field.prime() != 2) throw InputError("NIST's test is for p = 2 only");
  if (options.spectrum) algebra::k_error_bytes(context.field, 1, std::nullopt);
  options_.polynomial |= options.factored;
}

bool Analysis::needs_registers(uint64_t length) const {
  return options_.finite || (options_.any_period && !is_power(length, context_.field.prime()));
}

std::vector<io::Column> Analysis::columns() const {
  if (options_.nist) return {{"blocks"}, {"chi_square"}, {"p_value"}};
  if (options_.histogram) return {{measures_.back()->column}, {"count"}};
  if (options_.profile) return {{"index"}, {"terms"}, {"linear_complexity"}};
  if (options_.spectrum) return {{"index"}, {"errors"}, {"linear_complexity"}};
  std::vector<io::Column> all = {{"index"}, {"length"}, {"period"}};
  for (const auto* measure : measures_) all.push_back({measure->column});
  if (options_.polynomial) all.insert(all.begin() + polynomial_column(), {"polynomial", 14, true});
  if (options_.feedback) all.push_back({"feedback_polynomial", 14, true});
  return all;
}

/// A profile or a spectrum has up to a line for every four terms. A polynomial may have a monomial
/// for every term, of about 6 characters for p = 2 (where half are zero) and 14 + log10(p)
/// otherwise, and is in memory three times: as a value, as a cell and as text.
double Analysis::result_bytes_per_term() const {
  if (options_.profile || options_.spectrum) return line_bytes / 4;
  const int texts =
      (options_.polynomial && takes_any_length() ? 1 : 0) + (options_.feedback ? 1 : 0);
  return texts * 3.0 * (context_.field.prime() == 2 ? 6 : 14 + std::log10(context_.field.prime()));
}

Work Analysis::work() const {
  // The memory per term grows slowly with the length, so that of a long row serves for all lengths.
  constexpr uint64_t length = (1 << 20) - 1;
  double per_term = result_bytes_per_term();
  if (options_.errors || options_.spectrum) per_term += 8.0 * std::min(context_.field.prime(), 7U);
  if (takes_any_length())
    per_term += algebra::massey_bytes(context_.field, length, register_options().reading) / length;
  return {per_term, is_histogram() && !takes_any_length() ? sizeof(uint64_t) : line_bytes};
}

void Analysis::require_length(uint64_t length, const std::string& place) const {
  const bool needs_coefficients =
      options_.weight || options_.degree || options_.spectrum || options_.joint != 0;
  if (!takes_any_length())
    require_period(context_.field, length, place,
                   needs_coefficients ? ""
                   : options_.errors  ? "`--any-period` takes any length; "
                                      : "`--any-period` and `--finite` take any length; ");
  if (needs_registers(length) || options_.spectrum)
    context_.budget.require(result_bytes_per_term() * static_cast<double>(length),
                            "the table of one row");
  if (needs_registers(length))
    context_.budget.require(algebra::register_bytes(context_.field, length, register_options()),
                            "the Berlekamp-Massey method");
  if (options_.errors || options_.spectrum)
    context_.budget.require(algebra::k_error_bytes(context_.field, length, options_.errors),
                            "the k-error linear complexity");
}

algebra::MasseyOptions Analysis::register_options() const {
  return {options_.finite ? Reading::finite : Reading::periodic,
          (options_.polynomial && !options_.factored) || options_.feedback || context_.verifier,
          options_.profile, options_.factored};
}

Analysis::Found Analysis::measure(ConstView rows) const {
  if (needs_registers(rows.length())) return measure_registers(rows);
  return {algebra::measure_rows(context_.engine, context_.field, rows, measures_, asked_)};
}

Analysis::Found Analysis::measure(io::Chunk& chunk) const {
  const ConstView rows = chunk.rows;
  if (needs_registers(rows.length())) return measure_registers(rows);
  auto& verifier = context_.verifier;
  const auto picked = verifier ? verifier->pick_rows(rows.rows(), rows.length(),
                                                     verifier->transform_steps(rows.length()))
                               : std::vector<size_t>();
  const bool transforms = measures_.back()->kernel ? measures_.size() > 1 : measures_.size() > 2;
  if (chunk.stored || (transforms && is_large(chunk)) || (verifier && picked.empty()))
    return read_off_coefficients(chunk);
  Found found = measure(rows);
  if (verifier) verify(chunk, picked, found);
  if (verifier) verify_errors(rows, found);
  return found;
}

/// Decomposes the chunk in place. This is for rows that are too large to be copied, or too long for
/// the reference to measure.
Analysis::Found Analysis::read_off_coefficients(io::Chunk& chunk) const {
  const bool compares = context_.verifier && !chunk.stored;
  const auto direct = compares ? context_.engine.linear_complexity(context_.field, chunk.rows)
                               : std::vector<uint64_t>();
  Found found;
  for (const auto* measure : measures_) {
    if (chunk.stored && !measure->kernel)
      throw Error(fmt::format("{} needs a row that fits the memory", measure->column));
    found.values.push_back(
        measure->kernel ? algebra::MeasureValues()
                        : measure->of_rows(context_.engine, context_.field, chunk.rows, asked_));
  }
  if (context_.verifier && options_.errors) context_.verifier->leave_out("the k-error complexity");
  transform_chunk(context_, Direction::decompose, {}, chunk);
  for (size_t row = 0; row < chunk.rows.rows(); ++row) {
    Support support(measures_);
    if (chunk.stored) {
      io::for_each_part(*chunk.stored, std::bind_front(&Support::add, &support, context_.field));
    } else {
      support.add(context_.field, 0, chunk.rows.slice(row, 1));
    }
    for (size_t i = 0; i < measures_.size(); ++i) {
      if (measures_[i]->kernel) found.values[i].push_back(support.values[i]);
    }
  }
  if (compares && direct != found.complexities())
    throw Mismatch("verification failed: a linear complexity does not agree with its coefficients");
  return found;
}

Analysis::Found Analysis::measure_registers(ConstView rows) const {
  Found found{.registers = algebra::find_registers(context_.engine, context_.field, rows,
                                                   register_options())};
  found.values.push_back(std::move(found.registers.complexities));
  for (const auto* measure : std::span(measures_).subspan(1))
    found.values.push_back(measure->of_rows(context_.engine, context_.field, rows, asked_));
  if (context_.verifier) verify_registers(rows, found);
  if (context_.verifier) verify_errors(rows, found);
  return found;
}

std::vector<std::string> Analysis::polynomials(const Found& found) const {
  std::vector<std::string> texts;
  texts.reserve(found.complexities().size());
  for (size_t row = 0; row < found.complexities().size(); ++row) {
    const auto& polynomials = found.registers.polynomials;
    const auto& periods = found.registers.periods;
    if (options_.factored) {
      // Where the period is a power of p, the only factor is x - 1.
      std::vector<Factor> factors;
      if (found.complexities()[row] != 0)
        factors = {{{context_.field.prime() - 1, 1}, found.complexities()[row]}};
      texts.push_back(
          algebra::factors_text(periods.empty() ? factors : found.registers.factors[row]));
      continue;
    }
    texts.push_back(
        polynomials.empty()
            ? algebra::binomial_power_text(found.complexities()[row])
            : algebra::register_text(context_.field,
                                     {polynomials[row], periods.empty() ? 0 : periods[row]}));
  }
  return texts;
}

std::vector<std::string> Analysis::feedback_polynomials(const Found& found) const {
  const Modulus modulus(context_.field.prime());
  std::vector<std::string> texts;
  for (const Polynomial& polynomial : found.registers.polynomials)
    texts.push_back(algebra::feedback_text(polynomial));
  // Where the period is a power of p, the polynomial is (x - 1)^complexity.
  for (size_t row = texts.size(); row < found.complexities().size(); ++row) {
    const uint64_t complexity = found.complexities()[row];
    if (complexity > algebra::highest_degree)
      throw HintedError(
          "a feedback polynomial is written out up to the degree 2^20\n`--polynomial` gives it as "
          "a power");
    texts.push_back(
        algebra::feedback_text(algebra::power(modulus, {modulus.negate(1), 1}, complexity, {})));
  }
  return texts;
}

Results Analysis::tabulate(uint64_t first_row, uint64_t length, Found found) const {
  if (options_.profile)
    return tabulate_points(first_row, found.registers.profiles, &ProfilePoint::terms);
  const size_t rows = found.complexities().size();
  std::vector<uint64_t> indices(rows);
  std::iota(indices.begin(), indices.end(), first_row);
  std::vector<uint64_t> periods = found.registers.periods;
  if (periods.empty() && !options_.finite) {
    periods.resize(rows);
    // Most rows have the full period, which needs no search.
    const uint64_t shorter = length / context_.field.prime();
    std::ranges::transform(found.complexities(), periods.begin(), [&](uint64_t complexity) {
      return complexity > shorter ? length : context_.field.period(complexity);
    });
  }

  Results results;
  results.emplace_back(std::move(indices));
  results.emplace_back(std::vector<uint64_t>(rows, length));
  results.push_back(options_.finite ? Values() : Values(std::move(periods)));
  std::vector<std::string> texts =
      options_.polynomial ? polynomials(found) : std::vector<std::string>();
  std::vector<std::string> feedback =
      options_.feedback ? feedback_polynomials(found) : std::vector<std::string>();
  for (size_t i = 0; i < measures_.size(); ++i) {
    algebra::MeasureValues& values = found.values[i];
    results.push_back(measures_[i]->least < 0
                          ? Values(std::vector<int64_t>(values.begin(), values.end()))
                          : Values(std::move(values)));
  }
  if (options_.polynomial) results.insert(results.begin() + polynomial_column(), std::move(texts));
  if (options_.feedback) results.emplace_back(std::move(feedback));
  return results;
}

Results Analysis::results(ConstView rows) const {
  if (options_.spectrum)
    return tabulate_points(0, error_spectrum(context_.engine, context_.field, rows),
                           &CriticalPoint::errors);
  if (options_.joint != 0) {
    Support open(measures_);
    auto tables = join(measure(rows).values, 0, open);
    return is_histogram() ? results(count(tables), rows.length())
                          : results(0, rows.length(), std::move(tables));
  }
  return is_histogram() ? results(count(rows), rows.length())
                        : tabulate(0, rows.length(), measure(rows));
}

Results Analysis::results(io::Chunk& chunk) const {
  if (!options_.spectrum) return tabulate(chunk.first_row, chunk.rows.length(), measure(chunk));
  const Spectra spectra = error_spectrum(context_.engine, context_.field, chunk.rows);
  const auto checked = context_.verifier ? measure(chunk).complexities() : std::vector<uint64_t>();
  for (size_t row = 0; row < checked.size(); ++row) {
    if (checked[row] != spectra[row].front().linear_complexity)
      throw Mismatch("verification failed: a spectrum does not begin at the linear complexity");
  }
  return tabulate_points(chunk.first_row, spectra, &CriticalPoint::errors);
}

std::vector<algebra::MeasureValues> Analysis::values(io::Chunk& chunk) const {
  return measure(chunk).values;
}

std::vector<algebra::MeasureValues> Analysis::join(
    const std::vector<algebra::MeasureValues>& values, uint64_t first_row, Support& open) const {
  std::vector<algebra::MeasureValues> tables(values.size());
  for (size_t i = 0; i < values.size(); ++i) {
    for (size_t row = 0; row < values[i].size(); ++row) {
      open.values[i] = std::max(open.values[i], static_cast<int64_t>(values[i][row]));
      if ((first_row + row + 1) % options_.joint == 0)
        tables[i].push_back(std::exchange(open.values[i], measures_[i]->least));
    }
  }
  return tables;
}

Results Analysis::results(uint64_t first_index, uint64_t length,
                          std::vector<algebra::MeasureValues> values) const {
  return tabulate(first_index, length, {std::move(values)});
}

/// A histogram's keys count from the measure's least value, so that a degree of -1 comes first.
Histogram Analysis::count(const std::vector<algebra::MeasureValues>& values) const {
  Histogram histogram;
  for (const uint64_t value : values.back()) ++histogram[value - measures_.back()->least];
  return histogram;
}

Histogram Analysis::count(ConstView rows) const {
  if (needs_registers(rows.length())) return count(measure_registers(rows).values);
  if (counts_complexities()) return context_.engine.histogram(context_.field, rows);
  return count(
      std::vector(1, measures_.back()->of_rows(context_.engine, context_.field, rows, asked_)));
}

Histogram Analysis::count(io::Chunk& chunk) const {
  const bool in_place = chunk.stored || (is_large(chunk) && !counts_complexities());
  return context_.verifier || in_place ? count(measure(chunk).values) : count(chunk.rows);
}

Results Analysis::results(const Histogram& histogram, uint64_t length) const {
  if (options_.nist) {
    const NistResult test = algebra::nist_result(histogram, length);
    if (!test.caveat.empty()) context_.listener.note(test.caveat);
    return {std::vector{test.blocks}, std::vector{test.chi_square}, std::vector{test.p_value}};
  }
  std::vector<int64_t> values;
  std::vector<uint64_t> counts;
  for (const auto& [value, count] : histogram) {
    values.push_back(static_cast<int64_t>(value) + measures_.back()->least);
    counts.push_back(count);
  }
  return {values, counts};
}

}  // namespace binomseq::jobs
