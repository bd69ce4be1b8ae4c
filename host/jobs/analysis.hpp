// The rules of `analyze`: which measures go together, how each is found, and the table they make.
#pragma once

#include <variant>

#include <binomseq/complexity.hpp>

#include "host/io/table.hpp"
#include "host/jobs/chunk_pipeline.hpp"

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
};

/// Two members of AnalysisOptions, by name, that are set and do not go together.
std::optional<std::pair<std::string, std::string>> find_conflict(const AnalysisOptions& options);

/// The values of one column. A column that does not apply, as the period of a finite string, has
/// none.
using Values = std::variant<std::monostate, std::vector<uint64_t>, std::vector<std::string>>;

/// Part of a table, in the order of Analysis::columns.
using Results = std::vector<Values>;

/// The same row after row, as io::Table takes them.
std::vector<io::Cell> cells_of(const Results& results);

class Analysis {
 public:
  /// Throws InputError for options that conflict.
  Analysis(Context& context, const AnalysisOptions& options);

  std::vector<io::Column> columns() const;
  bool is_histogram() const { return options_.histogram; }

  /// The whole table for rows that belong to the caller, which are only read.
  Results results(ConstView rows) const;

  // For a stream of chunks.

  /// Throws for rows of a length that these measures, or the memory, do not take.
  void require_length(uint64_t length, const std::string& place) const;

  /// A chunk's rows of the table, or its part of the histogram. These may overwrite the chunk.
  Results results(io::Chunk& chunk) const;
  Histogram count(io::Chunk& chunk) const;
  static Results results(const Histogram& histogram);

  /// Whether complexity and weight are all that is asked for, and the table's row from those.
  bool reads_off_coefficients() const {
    return !options_.errors && !options_.spectrum && !takes_any_length();
  }
  Results results(uint64_t index, uint64_t length, uint64_t complexity, uint64_t weight) const;

 private:
  struct Measures;

  bool takes_any_length() const { return options_.finite || options_.any_period; }
  bool needs_registers(uint64_t length) const;

  Measures measure(ConstView rows) const;
  Measures measure(io::Chunk& chunk) const;
  Measures measure_registers(ConstView rows) const;
  Measures read_off_coefficients(io::Chunk& chunk) const;
  std::vector<uint64_t> error_complexities(ConstView rows) const;
  Histogram count(ConstView rows) const;
  Results tabulate(uint64_t first_row, uint64_t length, Measures measures) const;
  std::vector<std::string> polynomials(const Measures& measures) const;

  void verify(const io::Chunk& chunk, const std::vector<size_t>& rows,
              const Measures& measures) const;
  void verify_registers(ConstView rows, const std::vector<Lfsr>& registers) const;

  Context& context_;
  AnalysisOptions options_;
};

/// Where the coefficients that are not zero end, and how many they are.
struct Support {
  uint64_t end = 0;
  uint64_t weight = 0;

  /// Takes in the coefficients from `first` on.
  void add(uint64_t first, ConstView part);
};

void analyze(Context& context, const AnalysisOptions& options, const Inputs& inputs,
             const io::TableTarget& target);

}  // namespace binomseq::jobs
