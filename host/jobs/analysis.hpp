// The rules of `analyze`: which measures go together, how each is found, and the table they make.
#pragma once

#include <algorithm>
#include <variant>

#include <binomseq/complexity.hpp>

#include "host/algebra/measures.hpp"
#include "host/algebra/registers/massey.hpp"
#include "host/io/table.hpp"
#include "host/jobs/support/chunk_pipeline.hpp"

namespace binomseq::jobs {

/// docs/cli.md describes each.
struct AnalysisOptions {
  bool weight = false;
  bool polynomial = false;
  std::optional<uint64_t> errors = {};
  bool histogram = false;
  bool spectrum = false;
  bool any_period = false;
  bool finite = false;
  bool degree = false;
  bool profile = false;
  bool nist = false;
  bool feedback = false;
  bool factored = false;
  unsigned joint = 0;  ///< the rows that make one table, if each table is to have one line
};

/// Throws InputError for options that do not go together. `spelt` gives a member's name as the user
/// knows it.
void check_options(const AnalysisOptions& options,
                   const std::function<std::string(std::string)>& spelt);

/// The values of one column. A column that does not apply, as the period of a finite string, has
/// none.
using Values = std::variant<std::monostate, std::vector<uint64_t>, std::vector<int64_t>,
                            std::vector<double>, std::vector<std::string>>;

/// Part of a table, in the order of Analysis::columns.
using Results = std::vector<Values>;

/// The same row after row, as io::Table takes them.
std::vector<io::Cell> cells_of(const Results& results);

/// The measures of one row, from its coefficients part by part.
struct Support {
  explicit Support(const algebra::Measures& asked);

  /// Takes in the coefficients from `first` on.
  void add(const Field& field, uint64_t first, ConstView part);

  /// As Analysis takes the values of rows.
  std::vector<algebra::MeasureValues> as_values() const;

  const algebra::Measures& measures;
  std::vector<int64_t> values;
};

class Analysis {
 public:
  /// Throws InputError for options that conflict.
  Analysis(Context& context, const AnalysisOptions& options);

  const algebra::Measures& measures() const { return measures_; }
  std::vector<io::Column> columns() const;
  /// Whether the table is made from counts of all rows, and not row by row.
  bool is_histogram() const { return options_.histogram || options_.nist; }

  /// The whole table for rows that belong to the caller, which are only read.
  Results results(ConstView rows) const;

  // For a stream of chunks.

  Work work() const;

  /// Throws for rows of a length that these measures, or the memory, do not take.
  void require_length(uint64_t length, const std::string& place) const;

  /// A chunk's rows of the table, or its part of the histogram. These may overwrite the chunk.
  Results results(io::Chunk& chunk) const;
  Histogram count(io::Chunk& chunk) const;
  /// `length` is that of the rows that were counted.
  Results results(const Histogram& histogram, uint64_t length) const;
  /// Whether all rows must be equally long.
  bool needs_one_length() const { return options_.nist; }

  /// Whether a Support has all that is asked for.
  bool reads_off_coefficients() const {
    const auto has_kernel = [](const auto* measure) { return measure->kernel.has_value(); };
    return std::ranges::all_of(measures_, has_kernel) && !options_.spectrum && !takes_any_length();
  }

  /// For `joint`: what is found in a chunk, and the tables that it completes. `open` has the
  /// greatest values of the table that earlier chunks began.
  std::vector<algebra::MeasureValues> values(io::Chunk& chunk) const;
  std::vector<algebra::MeasureValues> join(const std::vector<algebra::MeasureValues>& values,
                                           uint64_t first_row, Support& open) const;
  Results results(uint64_t first_index, uint64_t length,
                  std::vector<algebra::MeasureValues> values) const;
  Histogram count(const std::vector<algebra::MeasureValues>& values) const;

 private:
  struct Found {
    const algebra::MeasureValues& complexities() const { return values[0]; }

    std::vector<algebra::MeasureValues> values = {};  // for each measure that is asked for
    algebra::MasseyResults registers = {};            // without the complexities
  };

  bool takes_any_length() const { return options_.finite || options_.any_period; }
  double result_bytes_per_term() const;
  bool needs_registers(uint64_t length) const;

  algebra::MasseyOptions register_options() const;
  Found measure(ConstView rows) const;
  Found measure(io::Chunk& chunk) const;
  Found measure_registers(ConstView rows) const;
  Found read_off_coefficients(io::Chunk& chunk) const;
  Histogram count(ConstView rows) const;
  std::ptrdiff_t polynomial_column() const { return options_.weight ? 5 : 4; }
  bool counts_complexities() const { return measures_.size() == 1; }
  Results tabulate(uint64_t first_row, uint64_t length, Found found) const;
  std::vector<std::string> polynomials(const Found& found) const;
  std::vector<std::string> feedback_polynomials(const Found& found) const;

  // In analysis_checks.cpp.
  void verify(const io::Chunk& chunk, const std::vector<size_t>& rows, const Found& found) const;
  void verify_errors(ConstView rows, const Found& found) const;
  void verify_registers(ConstView rows, const Found& found) const;

  Context& context_;
  AnalysisOptions options_;
  algebra::MeasureOptions asked_ = algebra::MeasureOptions::of(options_);
  algebra::Measures measures_ = algebra::asked_for(asked_);  // a histogram counts the last
};

void analyze(Context& context, const AnalysisOptions& options, const Inputs& inputs,
             const io::TableTarget& target);

}  // namespace binomseq::jobs
