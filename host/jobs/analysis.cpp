#include <fmt/core.h>

#include "host/algebra/k_error.hpp"
#include "host/algebra/lfsr.hpp"
#include "host/io/files/resources.hpp"
#include "host/jobs/analysis.hpp"
#include "host/jobs/chunk_pipeline.hpp"
#include "host/jobs/transform.hpp"
#include "kernels/cpu/measure/scans.hpp"

namespace binomseq::cli {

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

Analysis::Analysis(Job& job)
    : job_(job),
      histogram_(job.arguments.has("--histogram")),
      weight_(job.arguments.has("--weight")),
      polynomial_(job.arguments.has("--polynomial")),
      spectrum_(job.arguments.has("--spectrum")),
      finite_(job.arguments.has("--finite")),
      any_length_(finite_ || job.arguments.has("--any-period")) {
  const Arguments& arguments = job.arguments;
  arguments.exclude("--finite", "--any-period");
  arguments.exclude("--histogram", "--spectrum");
  for (const char* column : {"--weight", "--polynomial", "--errors"}) {
    for (const char* table : {"--histogram", "--spectrum"}) arguments.exclude(table, column);
  }
  for (const char* measure : {"--weight", "--errors", "--spectrum"}) {
    for (const char* reading : {"--finite", "--any-period"}) arguments.exclude(reading, measure);
  }
  if (arguments.has("--errors")) errors_ = arguments.count("--errors");
  if (errors_ || spectrum_) algebra::require_error_search(job.field, 1);
}

std::vector<io::Column> Analysis::columns() const {
  if (histogram_) return {{"linear_complexity"}, {"count"}};
  if (spectrum_) return {{"index"}, {"errors"}, {"linear_complexity"}};
  std::vector<io::Column> all = {{"index"}, {"length"}, {"period"}, {"linear_complexity"}};
  if (weight_) all.push_back({"weight"});
  if (polynomial_) all.push_back({"polynomial", 14, true});
  if (errors_) all.push_back({"k_error_complexity"});
  return all;
}

io::Table Analysis::table() const { return {table_format_of(job_.arguments), columns()}; }

void Analysis::require_length(uint64_t length, const std::string& place) const {
  if (!any_length_)
    require_period(job_.field, length, place, "--any-period and --finite take any length; ");
  if (any_length_ && (finite_ || !is_power(length, job_.field.prime()))) {
    algebra::require_lfsr_length(job_.field, length);
    io::require_memory(job_.memory(), 24 * static_cast<double>(length),
                       "the Berlekamp-Massey method");
  }
  if (errors_ || spectrum_) {
    algebra::require_error_search(job_.field, length);
    io::require_memory(job_.memory(), algebra::error_search_bytes(job_.field, length),
                       "the k-error linear complexity");
  }
}

Analysis::Measures Analysis::measure(io::Chunk& chunk) const {
  const ConstView rows = chunk.rows;
  if (finite_ || !is_power(rows.length(), job_.field.prime())) return measure_registers(rows);
  auto& verifier = job_.verifier;
  const auto picked = verifier ? verifier->pick_rows(rows.rows(), rows.length(),
                                                     verifier->transform_steps(rows.length()))
                               : std::vector<size_t>();
  const auto with_errors = errors_ ? k_error_complexity(job_.engine, job_.field, rows, *errors_)
                                   : std::vector<uint64_t>();
  Measures measures;
  if (chunk.stored || (weight_ && is_large(chunk)) || (verifier && picked.empty())) {
    measures = read_off_coefficients(chunk);
  } else {
    measures.complexities = job_.engine.linear_complexity(job_.field, rows);
    if (weight_) measures.weights = job_.engine.weight(job_.field, rows);
    if (verifier) verify(chunk, picked, measures);
  }
  measures.error_complexities = with_errors;
  return measures;
}

/// For rows that leave no room for a copy, and for those that --verify can only sample.
Analysis::Measures Analysis::read_off_coefficients(io::Chunk& chunk) const {
  const bool compares = job_.verifier && !chunk.stored;
  const auto direct =
      compares ? job_.engine.linear_complexity(job_.field, chunk.rows) : std::vector<uint64_t>();
  transform_chunk(job_, Direction::decompose, {}, chunk);
  Measures measures;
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
    throw Mismatch("--verify: a linear complexity does not agree with its coefficients");
  return measures;
}

void Analysis::verify(const io::Chunk& chunk, const std::vector<size_t>& rows,
                      const Measures& measures) const {
  for (const size_t row : rows) {
    const auto coefficients =
        reference::decompose(job_.field.prime(), reference::row_terms(chunk.rows, row));
    if (measures.complexities[row] != reference::linear_complexity(coefficients) ||
        (weight_ && measures.weights[row] != reference::weight(coefficients))) {
      throw Mismatch(fmt::format("--verify: the measures of row {} differ from the reference's",
                                 chunk.first_row + row));
    }
  }
  job_.verifier->count(rows.size() * chunk.rows.length(), chunk.rows.rows() * chunk.rows.length());
}

Analysis::Measures Analysis::measure_registers(ConstView rows) const {
  Measures measures{.registers = shortest_lfsr(job_.engine, job_.field, rows,
                                               finite_ ? Reading::finite : Reading::periodic)};
  for (const Lfsr& lfsr : measures.registers)
    measures.complexities.push_back(lfsr.linear_complexity());
  if (job_.verifier) verify_registers(rows, measures.registers);
  return measures;
}

/// Whole rows where that is cheap, and else the last terms of the first row.
void Analysis::verify_registers(ConstView rows, const std::vector<Lfsr>& registers) const {
  constexpr size_t sampled_terms = 64;
  const auto length = static_cast<double>(rows.length());
  const auto picked = job_.verifier->pick_rows(rows.rows(), rows.length(), 4 * length * length);
  uint64_t checked = 0;
  for (const size_t row : picked.empty() ? std::vector<size_t>{0} : picked) {
    const auto& polynomial = registers[row].polynomial;
    reference::Terms terms = reference::row_terms(rows, row);
    const size_t kept =
        picked.empty() ? std::min(terms.size(), polynomial.size() + sampled_terms) : terms.size();
    terms.erase(terms.begin(), terms.end() - static_cast<ptrdiff_t>(kept));
    if (!reference::satisfies(job_.field.prime(), terms, polynomial, !finite_ && !picked.empty())) {
      throw Mismatch("--verify: a polynomial does not generate its row");
    }
    checked += picked.empty() ? kept + 1 - std::min(kept + 1, polynomial.size()) : kept;
  }
  job_.verifier->count(checked, rows.rows() * rows.length());
}

std::vector<io::Cell> Analysis::cells(uint64_t first_row, uint64_t length,
                                      const Measures& measures) const {
  std::vector<io::Cell> cells;
  cells.reserve(measures.complexities.size() * columns().size());
  for (size_t row = 0; row < measures.complexities.size(); ++row) {
    const uint64_t complexity = measures.complexities[row];
    const Lfsr* lfsr = measures.registers.empty() ? nullptr : &measures.registers[row];
    cells.emplace_back(first_row + row);
    cells.emplace_back(length);
    cells.push_back(finite_           ? io::Cell()
                    : lfsr != nullptr ? lfsr->period
                                      : job_.field.period(complexity));
    cells.emplace_back(complexity);
    if (weight_) cells.emplace_back(measures.weights[row]);
    if (polynomial_)
      cells.emplace_back(lfsr != nullptr ? algebra::polynomial_text(job_.field, *lfsr)
                                         : algebra::binomial_power_text(complexity));
    if (errors_) cells.emplace_back(measures.error_complexities[row]);
  }
  return cells;
}

std::vector<io::Cell> Analysis::cells(uint64_t index, uint64_t length, uint64_t complexity,
                                      uint64_t weight) const {
  return cells(index, length, {.complexities = {complexity}, .weights = {weight}});
}

std::vector<io::Cell> Analysis::cells(io::Chunk& chunk) const {
  if (!spectrum_) return cells(chunk.first_row, chunk.rows.length(), measure(chunk));
  const auto spectra = error_spectrum(job_.engine, job_.field, chunk.rows);
  const auto checked = job_.verifier ? measure(chunk).complexities : std::vector<uint64_t>();
  std::vector<io::Cell> cells;
  for (size_t row = 0; row < spectra.size(); ++row) {
    if (job_.verifier && checked[row] != spectra[row].front().linear_complexity) {
      throw Mismatch("--verify: a spectrum does not begin at the linear complexity");
    }
    for (const auto& [errors, complexity] : spectra[row])
      cells.insert(cells.end(), {chunk.first_row + row, errors, complexity});
  }
  return cells;
}

Histogram Analysis::count(io::Chunk& chunk) const {
  if (!any_length_ && !job_.verifier && !chunk.stored)
    return job_.engine.histogram(job_.field, chunk.rows);
  Histogram histogram;
  for (const uint64_t complexity : measure(chunk).complexities) ++histogram[complexity];
  return histogram;
}

std::vector<io::Cell> Analysis::cells(const Histogram& histogram) {
  std::vector<io::Cell> cells;
  for (const auto& [complexity, count] : histogram) cells.insert(cells.end(), {complexity, count});
  return cells;
}

}  // namespace binomseq::cli
