#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "host/algebra/k_error.hpp"
#include "host/algebra/nist.hpp"
#include "host/algebra/registers/conventions.hpp"
#include "host/algebra/registers/massey.hpp"
#include "host/algebra/registers/polynomials.hpp"
#include "host/core/hints.hpp"
#include "host/io/files/resources.hpp"
#include "host/jobs/analysis.hpp"
#include "host/jobs/transform.hpp"
#include "kernels/cpu/measure/degree.hpp"
#include "kernels/cpu/measure/scans.hpp"

namespace binomseq::jobs {

namespace {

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

Results tabulate_spectra(uint64_t first_row, const Spectra& spectra) {
  return tabulate_points(first_row, spectra, &CriticalPoint::errors);
}

Results tabulate_profiles(uint64_t first_row,
                          const std::vector<std::vector<algebra::ProfilePoint>>& profiles) {
  return tabulate_points(first_row, profiles, &algebra::ProfilePoint::terms);
}

/// Whether the reference ends at this complexity, and rises at these points if there are any.
bool has_profile(const reference::Massey& expected, uint64_t complexity,
                 const std::vector<algebra::ProfilePoint>* profile) {
  std::vector<algebra::ProfilePoint> rises;
  for (size_t n = 0; n < expected.complexities.size(); ++n) {
    if (expected.complexities[n] > (n == 0 ? 0 : expected.complexities[n - 1]))
      rises.push_back({n + 1, expected.complexities[n]});
  }
  return complexity + 1 == expected.polynomial.size() && (profile == nullptr || *profile == rises);
}

/// Degrees are counted as one more, so that -1 comes first.
template <class Number>
Histogram histogram_of(const std::vector<Number>& values) {
  Histogram histogram;
  for (const Number value : values) ++histogram[value + (std::is_signed_v<Number> ? 1 : 0)];
  return histogram;
}

}  // namespace

/// Per row. What was not asked for is empty.
struct Analysis::Measures {
  std::vector<uint64_t> complexities = {};
  std::vector<uint64_t> weights = {};
  std::vector<uint64_t> error_complexities = {};
  std::vector<int64_t> degrees = {};
  algebra::MasseyResults registers = {};  // without the complexities
};

void Support::add(const Field& field, uint64_t first, ConstView part) {
  const size_t cells = part.length() / terms_per_element(part.type());
  uint64_t value = 0;
  cpu::find_ends(part.type(), part.data(), 1, cells, &value);
  if (value != 0) end = std::max(end, first + value);
  cpu::count_nonzero(part.type(), part.data(), 1, cells, &value);
  weight += value;
  int64_t highest = -1;
  cpu::find_degrees(
      {field.prime(), part.type(), part.data(), 1, cells, first / terms_per_element(part.type())},
      &highest);
  degree = std::max(degree, highest);
}

void check_options(const AnalysisOptions& options,
                   const std::function<std::string(std::string)>& spelt) {
  using Choice = std::pair<const char*, bool>;
  const Choice weight{"weight", options.weight};
  const Choice polynomial{"polynomial", options.polynomial};
  const Choice errors{"errors", options.errors.has_value()};
  const Choice histogram{"histogram", options.histogram};
  const Choice spectrum{"spectrum", options.spectrum};
  const Choice any_period{"any_period", options.any_period};
  const Choice finite{"finite", options.finite};
  const Choice degree{"degree", options.degree};
  const Choice profile{"profile", options.profile};
  const Choice nist{"nist", options.nist};
  const Choice feedback{"feedback", options.feedback};

  // Each choice, and those that it rules out. The last two have no coefficients to measure.
  std::vector<std::pair<Choice, std::vector<Choice>>> rules = {
      {histogram, {spectrum, polynomial, profile, nist}},
      {spectrum, {weight, polynomial, errors, degree}},
      {profile, {polynomial, nist}},
      {nist, {polynomial}},
      {feedback, {histogram, spectrum, profile, nist}},
      {finite, {any_period, weight, errors, spectrum, degree}},
      {any_period, {weight, errors, spectrum, degree}}};
  // A histogram counts one measure.
  if (options.histogram)
    rules.insert(rules.end(), {{weight, {errors, degree}}, {errors, {degree}}});
  for (const auto& [choice, excluded] : rules) {
    for (const Choice& other : excluded) {
      if (choice.second && other.second)
        throw InputError(
            fmt::format("{} and {} do not go together", spelt(choice.first), spelt(other.first)));
    }
  }
  for (const Choice& choice : {profile, nist}) {
    if (choice.second && !options.finite)
      throw InputError(fmt::format("{} needs {}", spelt(choice.first), spelt(finite.first)));
  }
}

Analysis::Analysis(Context& context, const AnalysisOptions& options)
    : context_(context), options_(options) {
  check_options(options, std::identity());
  if (options.nist && context.field.prime() != 2) throw InputError("NIST's test is for p = 2 only");
  if (options.errors || options.spectrum) algebra::require_error_search(context.field, 1);
}

bool Analysis::needs_registers(uint64_t length) const {
  return options_.finite || (options_.any_period && !is_power(length, context_.field.prime()));
}

std::vector<io::Column> Analysis::columns() const {
  if (options_.nist) return {{"blocks"}, {"chi_square"}, {"p_value"}};
  if (options_.histogram && counts_complexities()) return {{"linear_complexity"}, {"count"}};
  if (options_.histogram)
    return {{options_.weight   ? "weight"
             : options_.degree ? "degree"
                               : "k_error_complexity"},
            {"count"}};
  if (options_.profile) return {{"index"}, {"terms"}, {"linear_complexity"}};
  if (options_.spectrum) return {{"index"}, {"errors"}, {"linear_complexity"}};
  std::vector<io::Column> all = {{"index"}, {"length"}, {"period"}, {"linear_complexity"}};
  if (options_.weight) all.push_back({"weight"});
  if (options_.polynomial) all.push_back({"polynomial", 14, true});
  if (options_.errors) all.push_back({"k_error_complexity"});
  if (options_.degree) all.push_back({"degree"});
  if (options_.feedback) all.push_back({"feedback_polynomial", 14, true});
  return all;
}

void Analysis::require_length(uint64_t length, const std::string& place) const {
  const bool needs_coefficients = !counts_complexities() || options_.spectrum;
  if (!takes_any_length())
    require_period(context_.field, length, place,
                   needs_coefficients ? "" : "`--any-period` and `--finite` take any length; ");
  if (needs_registers(length)) {
    algebra::require_lfsr_length(context_.field, length);
    io::require_memory(context_.memory(),
                       algebra::massey_bytes(context_.field, length,
                                             options_.finite ? Reading::finite : Reading::periodic),
                       "the Berlekamp-Massey method");
  }
  if (options_.errors || options_.spectrum) {
    algebra::require_error_search(context_.field, length);
    io::require_memory(context_.memory(), algebra::error_search_bytes(context_.field, length),
                       "the k-error linear complexity");
  }
}

std::vector<uint64_t> Analysis::error_complexities(ConstView rows) const {
  if (!options_.errors) return {};
  return k_error_complexity(context_.engine, context_.field, rows, *options_.errors);
}

Analysis::Measures Analysis::measure(ConstView rows) const {
  if (needs_registers(rows.length())) return measure_registers(rows);
  Measures measures{.complexities = context_.engine.linear_complexity(context_.field, rows),
                    .error_complexities = error_complexities(rows)};
  if (options_.weight) measures.weights = context_.engine.weight(context_.field, rows);
  if (options_.degree) measures.degrees = context_.engine.degree(context_.field, rows);
  return measures;
}

Analysis::Measures Analysis::measure(io::Chunk& chunk) const {
  const ConstView rows = chunk.rows;
  if (needs_registers(rows.length())) return measure_registers(rows);
  auto& verifier = context_.verifier;
  const auto picked = verifier ? verifier->pick_rows(rows.rows(), rows.length(),
                                                     verifier->transform_steps(rows.length()))
                               : std::vector<size_t>();
  if (chunk.stored || ((options_.weight || options_.degree) && is_large(chunk)) ||
      (verifier && picked.empty()))
    return read_off_coefficients(chunk);
  Measures measures = measure(rows);
  if (verifier) verify(chunk, picked, measures);
  return measures;
}

/// For rows that leave no room for a copy, and for those that the verifier can only sample.
Analysis::Measures Analysis::read_off_coefficients(io::Chunk& chunk) const {
  const bool compares = context_.verifier && !chunk.stored;
  const auto direct = compares ? context_.engine.linear_complexity(context_.field, chunk.rows)
                               : std::vector<uint64_t>();
  Measures measures{.error_complexities = error_complexities(chunk.rows)};
  transform_chunk(context_, Direction::decompose, {}, chunk);
  for (size_t row = 0; row < chunk.rows.rows(); ++row) {
    Support support;
    if (chunk.stored) {
      io::for_each_part(*chunk.stored, std::bind_front(&Support::add, &support, context_.field));
    } else {
      support.add(context_.field, 0, chunk.rows.slice(row, 1));
    }
    measures.complexities.push_back(support.end);
    measures.weights.push_back(support.weight);
    measures.degrees.push_back(support.degree);
  }
  if (compares && direct != measures.complexities)
    throw Mismatch("verification failed: a linear complexity does not agree with its coefficients");
  return measures;
}

void Analysis::verify(const io::Chunk& chunk, const std::vector<size_t>& rows,
                      const Measures& measures) const {
  for (const size_t row : rows) {
    const auto coefficients =
        reference::decompose(context_.field.prime(), reference::row_terms(chunk.rows, row));
    if (measures.complexities[row] != reference::linear_complexity(coefficients) ||
        (options_.weight && measures.weights[row] != reference::weight(coefficients)) ||
        (options_.degree &&
         measures.degrees[row] != reference::degree(context_.field.prime(), coefficients))) {
      throw Mismatch(
          fmt::format("verification failed: the measures of row {} differ from the reference's",
                      chunk.first_row + row));
    }
  }
  context_.verifier->count(rows.size() * chunk.rows.length(),
                           chunk.rows.rows() * chunk.rows.length());
}

Analysis::Measures Analysis::measure_registers(ConstView rows) const {
  const algebra::MasseyOptions wanted{options_.finite ? Reading::finite : Reading::periodic,
                                      options_.polynomial || options_.feedback || context_.verifier,
                                      options_.profile};
  Measures measures{.registers =
                        algebra::berlekamp_massey(context_.engine, context_.field, rows, wanted)};
  measures.complexities = std::move(measures.registers.complexities);
  if (context_.verifier) verify_registers(rows, measures);
  return measures;
}

/// Whole rows where that is cheap, and else the last terms of the first row.
void Analysis::verify_registers(ConstView rows, const Measures& measures) const {
  constexpr size_t sampled_terms = 64;
  const auto length = static_cast<double>(rows.length());
  const auto picked = context_.verifier->pick_rows(rows.rows(), rows.length(), 4 * length * length);
  uint64_t checked = 0;
  for (const size_t row : picked.empty() ? std::vector<size_t>{0} : picked) {
    const auto& polynomial = measures.registers.polynomials[row];
    reference::Terms terms = reference::row_terms(rows, row);
    const size_t kept =
        picked.empty() ? std::min(terms.size(), polynomial.size() + sampled_terms) : terms.size();
    terms.erase(terms.begin(), terms.end() - static_cast<ptrdiff_t>(kept));
    if (!reference::satisfies(context_.field.prime(), terms, polynomial,
                              !options_.finite && !picked.empty())) {
      throw Mismatch("verification failed: a polynomial does not generate its row");
    }
    if (options_.finite && !picked.empty() &&
        !has_profile(reference::massey(context_.field.prime(), terms), measures.complexities[row],
                     options_.profile ? &measures.registers.profiles[row] : nullptr))
      throw Mismatch("verification failed: a complexity differs from the reference's");
    checked += picked.empty() ? kept + 1 - std::min(kept + 1, polynomial.size()) : kept;
  }
  context_.verifier->count(checked, rows.rows() * rows.length());
}

std::vector<std::string> Analysis::polynomials(const Measures& measures) const {
  std::vector<std::string> texts;
  texts.reserve(measures.complexities.size());
  for (size_t row = 0; row < measures.complexities.size(); ++row) {
    const auto& polynomials = measures.registers.polynomials;
    const auto& periods = measures.registers.periods;
    texts.push_back(
        polynomials.empty()
            ? algebra::binomial_power_text(measures.complexities[row])
            : algebra::polynomial_text(context_.field,
                                       {polynomials[row], periods.empty() ? 0 : periods[row]}));
  }
  return texts;
}

std::vector<std::string> Analysis::feedback_polynomials(const Measures& measures) const {
  const Modulus modulus(context_.field.prime());
  std::vector<std::string> texts;
  for (const Polynomial& polynomial : measures.registers.polynomials)
    texts.push_back(algebra::feedback_text(polynomial));
  // Where the period is a power of p, the polynomial is (x - 1)^complexity.
  for (size_t row = texts.size(); row < measures.complexities.size(); ++row) {
    const uint64_t complexity = measures.complexities[row];
    if (complexity > algebra::highest_degree)
      throw HintedError(
          "a feedback polynomial is written out up to the degree 2^20\n`--polynomial` gives it as "
          "a power");
    texts.push_back(
        algebra::feedback_text(algebra::power(modulus, {modulus.negate(1), 1}, complexity, {})));
  }
  return texts;
}

Results Analysis::tabulate(uint64_t first_row, uint64_t length, Measures measures) const {
  if (options_.profile) return tabulate_profiles(first_row, measures.registers.profiles);
  const size_t rows = measures.complexities.size();
  std::vector<uint64_t> indices(rows);
  std::iota(indices.begin(), indices.end(), first_row);
  std::vector<uint64_t> periods = measures.registers.periods;
  if (periods.empty() && !options_.finite) {
    periods.resize(rows);
    // Most rows have the full period, which needs no search.
    const uint64_t shorter = length / context_.field.prime();
    std::ranges::transform(measures.complexities, periods.begin(), [&](uint64_t complexity) {
      return complexity > shorter ? length : context_.field.period(complexity);
    });
  }

  Results results;
  results.emplace_back(std::move(indices));
  results.emplace_back(std::vector<uint64_t>(rows, length));
  results.push_back(options_.finite ? Values() : Values(std::move(periods)));
  const bool writes_polynomials = options_.polynomial || options_.feedback;
  results.emplace_back(writes_polynomials ? std::vector(measures.complexities)
                                          : std::move(measures.complexities));
  if (options_.weight) results.emplace_back(std::move(measures.weights));
  if (options_.polynomial) results.emplace_back(polynomials(measures));
  if (options_.errors) results.emplace_back(std::move(measures.error_complexities));
  if (options_.degree) results.emplace_back(std::move(measures.degrees));
  if (options_.feedback) results.emplace_back(feedback_polynomials(measures));
  return results;
}

Results Analysis::results(ConstView rows) const {
  if (options_.spectrum)
    return tabulate_spectra(0, error_spectrum(context_.engine, context_.field, rows));
  return is_histogram() ? results(count(rows), rows.length())
                        : tabulate(0, rows.length(), measure(rows));
}

Results Analysis::results(io::Chunk& chunk) const {
  if (!options_.spectrum) return tabulate(chunk.first_row, chunk.rows.length(), measure(chunk));
  const Spectra spectra = error_spectrum(context_.engine, context_.field, chunk.rows);
  const auto checked = context_.verifier ? measure(chunk).complexities : std::vector<uint64_t>();
  for (size_t row = 0; row < checked.size(); ++row) {
    if (checked[row] != spectra[row].front().linear_complexity)
      throw Mismatch("verification failed: a spectrum does not begin at the linear complexity");
  }
  return tabulate_spectra(chunk.first_row, spectra);
}

Results Analysis::results(uint64_t index, uint64_t length, const Support& support) const {
  return tabulate(
      index, length,
      {.complexities = {support.end}, .weights = {support.weight}, .degrees = {support.degree}});
}

Histogram Analysis::count(const Support& support) const {
  return count(Measures{
      .complexities = {support.end}, .weights = {support.weight}, .degrees = {support.degree}});
}

Histogram Analysis::count(const Measures& measures) const {
  if (options_.degree) return histogram_of(measures.degrees);
  if (options_.weight) return histogram_of(measures.weights);
  return histogram_of(options_.errors ? measures.error_complexities : measures.complexities);
}

Histogram Analysis::count(ConstView rows) const {
  if (options_.degree) return histogram_of(context_.engine.degree(context_.field, rows));
  return takes_any_length() || !counts_complexities()
             ? count(measure(rows))
             : context_.engine.histogram(context_.field, rows);
}

Histogram Analysis::count(io::Chunk& chunk) const {
  const bool in_place = chunk.stored || (is_large(chunk) && !counts_complexities());
  return context_.verifier || in_place ? count(measure(chunk)) : count(chunk.rows);
}

Results Analysis::results(const Histogram& histogram, uint64_t length) const {
  if (options_.nist) {
    const algebra::NistResult test = algebra::nist_test(histogram, length);
    if (!test.caveat.empty()) context_.listener.note(test.caveat);
    return {std::vector{test.blocks}, std::vector{test.chi_square}, std::vector{test.p_value}};
  }
  std::vector<int64_t> values;
  std::vector<uint64_t> counts;
  for (const auto& [value, count] : histogram) {
    values.push_back(static_cast<int64_t>(value) - (options_.degree ? 1 : 0));
    counts.push_back(count);
  }
  return {values, counts};
}

}  // namespace binomseq::jobs
