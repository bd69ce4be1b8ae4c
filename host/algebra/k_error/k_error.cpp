#include "host/algebra/k_error/k_error.hpp"

#include <fmt/format.h>

#include <cmath>

#include <binomseq/error.hpp>

#include "host/algebra/k_error/methods.hpp"
#include "host/algebra/registers/any_period.hpp"
#include "host/core/checks.hpp"
#include "host/engine/access.hpp"

namespace binomseq {
namespace algebra {
namespace {

enum class ErrorMethod : uint8_t { columns, blocks, patterns };

/// A pattern takes from some nanoseconds to some microseconds, and longer on a long row. So the
/// limit is an hour or so of one core.
constexpr uint64_t most_patterns = 1'000'000'000;
constexpr uint64_t most_pattern_terms = 1'000'000'000'000;

ErrorMethod method_for(const Field& field, uint64_t length, uint64_t errors) {
  if (field.prime() <= 7 && is_power(length, field.prime())) return ErrorMethod::columns;
  // The blocks take p^2 steps a term, and each pattern takes one at the least.
  const auto p = static_cast<long double>(field.prime());
  const bool is_quicker =
      p * p < 64 * searched_patterns(field, length, errors) && p * p * length <= most_pattern_terms;
  return is_quicker && block_prime(field, length) != 0 ? ErrorMethod::blocks
                                                       : ErrorMethod::patterns;
}

void require_few_patterns(const Field& field, uint64_t length, uint64_t errors) {
  const long double patterns = searched_patterns(field, length, errors);
  const uint64_t limit = std::min(most_patterns, most_pattern_terms / length);
  if (patterns <= limit) return;
  throw InputError(
      fmt::format("{} errors in {} terms take a search of {} patterns, and its limit for this "
                  "length is {}\nask for fewer "
                  "errors; any number is quick for a period p^L with p <= 7, or q^n with p a "
                  "primitive root mod q^2",
                  errors, length,
                  patterns < 1e15L       ? fmt::format("{:.0f}", patterns)
                  : std::isinf(patterns) ? "over 1e+4000"
                                         : fmt::format("{:.1e}", patterns),
                  limit));
}

}  // namespace

double k_error_bytes(const Field& field, uint64_t length, std::optional<uint64_t> errors) {
  if (!errors && field.prime() > 7) {
    throw InputError(
        fmt::format("the spectrum is for p = 2, 3, 5 and 7, not {}: its cost is exponential in p",
                    field.prime()));
  }
  if (length > 1 << 26)
    throw InputError(
        fmt::format("the k-error linear complexity takes up to 2^26 terms, not {}", length));
  if (!errors || method_for(field, length, *errors) != ErrorMethod::patterns)
    return 8.0 * field.prime() * static_cast<double>(length);
  require_few_patterns(field, length, *errors);
  return register_bytes(field, length, {Reading::periodic});
}

}  // namespace algebra

std::vector<uint64_t> k_error_complexity(const Engine& engine, const Field& field,
                                         ConstView sequences, uint64_t errors) {
  return k_error_complexity(engine, field, sequences, errors, false);
}

std::vector<uint64_t> k_error_complexity(const Engine& engine, const Field& field,
                                         ConstView sequences, uint64_t errors, bool any_period) {
  using algebra::ErrorMethod;
  (any_period ? require_any_periods : require_periods)(field, sequences);
  if (sequences.rows() == 0) return {};
  const size_t length = sequences.length();
  algebra::k_error_bytes(field, length, errors);
  require_residues(field, sequences);
  std::vector<uint64_t> complexities(sequences.rows());
  if (errors >= length) return complexities;
  const ErrorMethod method = algebra::method_for(field, length, errors);
  if (method == ErrorMethod::columns)
    return algebra::complexities_by_columns(engine, field, sequences, errors);
  if (method == ErrorMethod::patterns)
    return algebra::complexities_by_patterns(engine, field, sequences, errors);
  threads_of(engine).for_ranges(
      sequences.rows(), (16 << 10) / length, [&](size_t first, size_t count) {
        for (size_t row = first; row < first + count; ++row)
          complexities[row] = algebra::complexity_by_blocks(field, sequences.slice(row, 1), errors);
      });
  return complexities;
}

std::vector<std::vector<CriticalPoint>> error_spectrum(const Engine& engine, const Field& field,
                                                       ConstView sequences) {
  algebra::k_error_bytes(field, sequences.length(), std::nullopt);
  require_periods(field, sequences);
  require_residues(field, sequences);
  return algebra::spectra_by_columns(engine, field, sequences);
}

}  // namespace binomseq
