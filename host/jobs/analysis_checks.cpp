// What `analyze` checks: that its options go together, and with --verify that the reference agrees.
#include <fmt/format.h>

#include <algorithm>

#include "host/algebra/k_error/k_error.hpp"
#include "host/jobs/analysis.hpp"
#include "host/reference/periods.hpp"

namespace binomseq::jobs {
namespace {

/// Whether the reference has this complexity, and this profile unless that is null.
bool has_profile(const reference::Massey& expected, uint64_t complexity,
                 const std::vector<ProfilePoint>* profile) {
  return complexity + 1 == expected.polynomial.size() &&
         (profile == nullptr || *profile == algebra::rises_in(expected.complexities));
}

}  // namespace

void check_options(const AnalysisOptions& options,
                   const std::function<std::string(std::string)>& spelt) {
  using Choice = std::pair<const char*, bool>;
  const Choice polynomial{options.factored ? "factored" : "polynomial",
                          options.polynomial || options.factored};
  const Choice histogram{"histogram", options.histogram};
  const Choice spectrum{"spectrum", options.spectrum};
  const Choice any_period{"any_period", options.any_period};
  const Choice finite{"finite", options.finite};
  const Choice profile{"profile", options.profile};
  const Choice nist{"nist", options.nist};
  const Choice feedback{"feedback", options.feedback};
  const Choice joint{"joint", options.joint != 0};
  std::vector<Choice> measures;
  std::vector<Choice> need_coefficients;
  const algebra::Measures asked = algebra::asked_for(algebra::MeasureOptions::of(options));
  for (const auto* measure : std::span(asked).subspan(1)) {
    measures.emplace_back(measure->option, true);
    if (!measure->takes_any_period) need_coefficients.push_back(measures.back());
  }

  // Each choice, and those that it rules out. A length that is no power of p has no coefficients.
  std::vector<std::pair<Choice, std::vector<Choice>>> rules = {
      {histogram, {spectrum, polynomial, profile, nist}},
      {spectrum, measures},
      {spectrum, {polynomial}},
      {profile, {polynomial, nist}},
      {nist, {polynomial}},
      {feedback, {histogram, spectrum, profile, nist}},
      {finite, {any_period, spectrum}},
      {finite, measures},
      {any_period, {spectrum}},
      {any_period, need_coefficients},
      {finite, {{"factored", options.factored}}},
      {joint,
       {finite,
        any_period,
        spectrum,
        {"weight", options.weight},
        {"errors", options.errors.has_value()}}}};
  // A histogram counts one measure.
  if (options.histogram && measures.size() > 1) rules.push_back({measures[0], {measures[1]}});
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

void Analysis::verify(const io::Chunk& chunk, const std::vector<size_t>& rows,
                      const Found& found) const {
  const uint32_t prime = context_.field.prime();
  for (const size_t row : rows) {
    const auto coefficients = reference::decompose(prime, reference::row_terms(chunk.rows, row));
    for (size_t i = 0; i < measures_.size(); ++i) {
      if (!measures_[i]->kernel || measures_[i]->reference(prime, coefficients) ==
                                       static_cast<int64_t>(found.values[i][row]))
        continue;
      throw Mismatch(
          fmt::format("verification failed: the measures of row {} differ from the reference's",
                      chunk.first_row + row));
    }
  }
  context_.verifier->count(rows.size() * chunk.rows.length(),
                           chunk.rows.rows() * chunk.rows.length());
}

/// The reference tries every error pattern. If one row is too costly, the report says so.
void Analysis::verify_errors(ConstView rows, const Found& found) const {
  if (!options_.errors) return;
  const auto& values = found.values[options_.weight ? 2 : 1];
  const auto length = static_cast<double>(rows.length());
  const long double patterns =
      algebra::error_patterns(context_.field, rows.length(), *options_.errors);
  const auto picked = context_.verifier->pick_rows(
      rows.rows(), rows.length(),
      4 * length * length * static_cast<double>(std::min(patterns, 1e30L)));
  for (const size_t row : picked) {
    if (reference::k_error_complexity(context_.field.prime(), reference::row_terms(rows, row),
                                      *options_.errors) != values[row])
      throw Mismatch(
          "verification failed: a k-error linear complexity differs from the reference's");
  }
  if (picked.empty()) context_.verifier->leave_out("the k-error complexity");
}

/// Whole rows where that is cheap, and else the last terms of the first row.
void Analysis::verify_registers(ConstView rows, const Found& found) const {
  constexpr size_t sampled_terms = 64;
  const auto length = static_cast<double>(rows.length());
  const auto picked = context_.verifier->pick_rows(rows.rows(), rows.length(), 4 * length * length);
  uint64_t checked = 0;
  for (const size_t row : picked.empty() ? std::vector<size_t>{0} : picked) {
    const auto& polynomial = found.registers.polynomials[row];
    reference::Terms terms = reference::row_terms(rows, row);
    const size_t kept =
        picked.empty() ? std::min(terms.size(), polynomial.size() + sampled_terms) : terms.size();
    terms.erase(terms.begin(), terms.end() - static_cast<ptrdiff_t>(kept));
    if (!reference::satisfies(context_.field.prime(), terms, polynomial,
                              !options_.finite && !picked.empty())) {
      throw Mismatch("verification failed: a polynomial does not generate its row");
    }
    if (!options_.finite && !picked.empty() &&
        reference::minimal_polynomial(context_.field.prime(), terms) != polynomial)
      throw Mismatch("verification failed: a polynomial is not the minimal one");
    if (options_.finite && !picked.empty() &&
        !has_profile(reference::massey(context_.field.prime(), terms), found.complexities()[row],
                     options_.profile ? &found.registers.profiles[row] : nullptr))
      throw Mismatch("verification failed: a complexity differs from the reference's");
    checked += picked.empty() ? kept + 1 - std::min(kept + 1, polynomial.size()) : kept;
  }
  context_.verifier->count(checked, rows.rows() * rows.length());
}

}  // namespace binomseq::jobs
