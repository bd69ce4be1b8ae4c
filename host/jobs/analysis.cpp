#include <fmt/core.h>

#include <numeric>

#include "host/algebra/k_error.hpp"
#include "host/algebra/registers/massey.hpp"
#include "host/io/files/resources.hpp"
#include "host/jobs/analysis.hpp"
#include "host/jobs/transform.hpp"
#include "kernels/cpu/measure/scans.hpp"

namespace binomseq::jobs {

namespace {

using Spectra = std::vector<std::vector<CriticalPoint>>;

Results tabulate_spectra(uint64_t first_row, const Spectra& spectra) {
  std::vector<uint64_t> indices;
  std::vector<uint64_t> errors;
  std::vector<uint64_t> complexities;
  for (size_t row = 0; row < spectra.size(); ++row) {
    for (const CriticalPoint& point : spectra[row]) {
      indices.push_back(first_row + row);
      errors.push_back(point.errors);
      complexities.push_back(point.linear_complexity);
    }
  }
  return {indices, errors, complexities};
}

Histogram histogram_of(const std::vector<uint64_t>& values) {
  Histogram histogram;
  for (const uint64_t value : values) ++histogram[value];
  return histogram;
}

}  // namespace

/// Per row. What was not asked for is empty.
struct Analysis::Measures {
  std::vector<uint64_t> complexities = {};
  std::vector<uint64_t> weights = {};
  std::vector<uint64_t> error_complexities = {};
  std::vector<Lfsr> registers = {};
};

void Support::add(uint64_t first, ConstView part) {
  const size_t cells = part.length() / terms_per_element(part.type());
  uint64_t value = 0;
  cpu::find_ends(part.type(), part.data(), 1, cells, &value);
  if (value != 0) end = std::max(end, first + value);
  cpu::count_nonzero(part.type(), part.data(), 1, cells, &value);
  weight += value;
}

std::optional<std::pair<std::string, std::string>> find_conflict(const AnalysisOptions& options) {
  using Choice = std::pair<const char*, bool>;
  const Choice weight{"weight", options.weight};
  const Choice polynomial{"polynomial", options.polynomial};
  const Choice errors{"errors", options.errors.has_value()};
  const Choice histogram{"histogram", options.histogram};
  const Choice spectrum{"spectrum", options.spectrum};
  const Choice any_period{"any_period", options.any_period};
  const Choice finite{"finite", options.finite};

  // Each choice, and those that it rules out. The last two have no coefficients to measure.
  const std::vector<std::pair<Choice, std::vector<Choice>>> rules = {
      {histogram, {spectrum, weight, polynomial, errors}},
      {spectrum, {weight, polynomial, errors}},
      {finite, {any_period, weight, errors, spectrum}},
      {any_period, {weight, errors, spectrum}}};
  for (const auto& [choice, excluded] : rules) {
    for (const Choice& other : excluded) {
      if (choice.second && other.second) return {{choice.first, other.first}};
    }
  }
  return std::nullopt;
}

Analysis::Analysis(Context& context, const AnalysisOptions& options)
    : context_(context), options_(options) {
  if (const auto conflict = find_conflict(options))
    throw InputError(
        fmt::format("{} and {} do not go together", conflict->first, conflict->second));
  if (options.errors || options.spectrum) algebra::require_error_search(context.field, 1);
}

bool Analysis::needs_registers(uint64_t length) const {
  return options_.finite || (options_.any_period && !is_power(length, context_.field.prime()));
}

std::vector<io::Column> Analysis::columns() const {
  if (options_.histogram) return {{"linear_complexity"}, {"count"}};
  if (options_.spectrum) return {{"index"}, {"errors"}, {"linear_complexity"}};
  std::vector<io::Column> all = {{"index"}, {"length"}, {"period"}, {"linear_complexity"}};
  if (options_.weight) all.push_back({"weight"});
  if (options_.polynomial) all.push_back({"polynomial", 14, true});
  if (options_.errors) all.push_back({"k_error_complexity"});
  return all;
}

void Analysis::require_length(uint64_t length, const std::string& place) const {
  if (!takes_any_length())
    require_period(context_.field, length, place, "--any-period and --finite take any length; ");
  if (needs_registers(length)) {
    algebra::require_lfsr_length(context_.field, length);
    io::require_memory(context_.memory(), 24 * static_cast<double>(length),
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
  return measures;
}

Analysis::Measures Analysis::measure(io::Chunk& chunk) const {
  const ConstView rows = chunk.rows;
  if (needs_registers(rows.length())) return measure_registers(rows);
  auto& verifier = context_.verifier;
  const auto picked = verifier ? verifier->pick_rows(rows.rows(), rows.length(),
                                                     verifier->transform_steps(rows.length()))
                               : std::vector<size_t>();
  if (chunk.stored || (options_.weight && is_large(chunk)) || (verifier && picked.empty()))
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
      io::for_each_part(*chunk.stored, std::bind_front(&Support::add, &support));
    } else {
      support.add(0, chunk.rows.slice(row, 1));
    }
    measures.complexities.push_back(support.end);
    measures.weights.push_back(support.weight);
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
        (options_.weight && measures.weights[row] != reference::weight(coefficients))) {
      throw Mismatch(
          fmt::format("verification failed: the measures of row {} differ from the reference's",
                      chunk.first_row + row));
    }
  }
  context_.verifier->count(rows.size() * chunk.rows.length(),
                           chunk.rows.rows() * chunk.rows.length());
}

Analysis::Measures Analysis::measure_registers(ConstView rows) const {
  Measures measures{.registers =
                        shortest_lfsr(context_.engine, context_.field, rows,
                                      options_.finite ? Reading::finite : Reading::periodic)};
  for (const Lfsr& lfsr : measures.registers)
    measures.complexities.push_back(lfsr.linear_complexity());
  if (context_.verifier) verify_registers(rows, measures.registers);
  return measures;
}

/// Whole rows where that is cheap, and else the last terms of the first row.
void Analysis::verify_registers(ConstView rows, const std::vector<Lfsr>& registers) const {
  constexpr size_t sampled_terms = 64;
  const auto length = static_cast<double>(rows.length());
  const auto picked = context_.verifier->pick_rows(rows.rows(), rows.length(), 4 * length * length);
  uint64_t checked = 0;
  for (const size_t row : picked.empty() ? std::vector<size_t>{0} : picked) {
    const auto& polynomial = registers[row].polynomial;
    reference::Terms terms = reference::row_terms(rows, row);
    const size_t kept =
        picked.empty() ? std::min(terms.size(), polynomial.size() + sampled_terms) : terms.size();
    terms.erase(terms.begin(), terms.end() - static_cast<ptrdiff_t>(kept));
    if (!reference::satisfies(context_.field.prime(), terms, polynomial,
                              !options_.finite && !picked.empty())) {
      throw Mismatch("verification failed: a polynomial does not generate its row");
    }
    checked += picked.empty() ? kept + 1 - std::min(kept + 1, polynomial.size()) : kept;
  }
  context_.verifier->count(checked, rows.rows() * rows.length());
}

std::vector<std::string> Analysis::polynomials(const Measures& measures) const {
  std::vector<std::string> texts;
  texts.reserve(measures.complexities.size());
  for (size_t row = 0; row < measures.complexities.size(); ++row) {
    texts.push_back(measures.registers.empty()
                        ? algebra::binomial_power_text(measures.complexities[row])
                        : algebra::polynomial_text(context_.field, measures.registers[row]));
  }
  return texts;
}

Results Analysis::tabulate(uint64_t first_row, uint64_t length, Measures measures) const {
  const size_t rows = measures.complexities.size();
  std::vector<uint64_t> indices(rows);
  std::iota(indices.begin(), indices.end(), first_row);
  std::vector<uint64_t> periods(rows);
  for (size_t row = 0; row < rows; ++row) {
    periods[row] = measures.registers.empty() ? context_.field.period(measures.complexities[row])
                                              : measures.registers[row].period;
  }

  Results results;
  results.emplace_back(std::move(indices));
  results.emplace_back(std::vector<uint64_t>(rows, length));
  results.push_back(options_.finite ? Values() : Values(std::move(periods)));
  results.emplace_back(measures.complexities);
  if (options_.weight) results.emplace_back(std::move(measures.weights));
  if (options_.polynomial) results.emplace_back(polynomials(measures));
  if (options_.errors) results.emplace_back(std::move(measures.error_complexities));
  return results;
}

Results Analysis::results(ConstView rows) const {
  if (options_.spectrum)
    return tabulate_spectra(0, error_spectrum(context_.engine, context_.field, rows));
  return options_.histogram ? results(count(rows)) : tabulate(0, rows.length(), measure(rows));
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

Results Analysis::results(uint64_t index, uint64_t length, uint64_t complexity,
                          uint64_t weight) const {
  return tabulate(index, length, {.complexities = {complexity}, .weights = {weight}});
}

Histogram Analysis::count(ConstView rows) const {
  return takes_any_length() ? histogram_of(measure(rows).complexities)
                            : context_.engine.histogram(context_.field, rows);
}

Histogram Analysis::count(io::Chunk& chunk) const {
  return context_.verifier || chunk.stored ? histogram_of(measure(chunk).complexities)
                                           : count(chunk.rows);
}

Results Analysis::results(const Histogram& histogram) {
  std::vector<uint64_t> complexities;
  std::vector<uint64_t> counts;
  for (const auto& [complexity, count] : histogram) {
    complexities.push_back(complexity);
    counts.push_back(count);
  }
  return {complexities, counts};
}

}  // namespace binomseq::jobs
