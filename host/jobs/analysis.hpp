#pragma once

#include <binomseq/complexity.hpp>

#include "host/jobs/context.hpp"

namespace binomseq::cli {

/// What `analyze` is asked for, applied to one chunk at a time.
class Analysis {
 public:
  explicit Analysis(Job& job);

  /// The table that the cells go into.
  io::Table table() const;
  bool is_histogram() const { return histogram_; }

  /// Throws InputError for rows of a length that these measures do not take.
  void require_length(uint64_t length, const std::string& place) const;

  /// The rows of the table. These may overwrite the chunk.
  std::vector<io::Cell> cells(io::Chunk& chunk) const;
  Histogram count(io::Chunk& chunk) const;

  /// Whether complexity and weight are all that is asked for, and the table's row from those.
  bool reads_off_coefficients() const { return !errors_ && !spectrum_ && !any_length_; }
  std::vector<io::Cell> cells(uint64_t index, uint64_t length, uint64_t complexity,
                              uint64_t weight) const;

  static std::vector<io::Cell> cells(const Histogram& histogram);

 private:
  struct Measures;
  std::vector<io::Column> columns() const;
  Measures measure(io::Chunk& chunk) const;
  Measures measure_registers(ConstView rows) const;
  void verify_registers(ConstView rows, const std::vector<Lfsr>& registers) const;
  Measures read_off_coefficients(io::Chunk& chunk) const;
  void verify(const io::Chunk& chunk, const std::vector<size_t>& rows,
              const Measures& measures) const;

  std::vector<io::Cell> cells(uint64_t first_row, uint64_t length, const Measures& measures) const;

  Job& job_;
  bool histogram_;
  bool weight_;
  bool polynomial_;
  bool spectrum_;
  bool finite_;
  bool any_length_;
  std::optional<uint64_t> errors_;
};

/// Where the coefficients that are not zero end, and how many they are.
struct Support {
  uint64_t end = 0;
  uint64_t weight = 0;

  /// Takes in the coefficients from `first` on.
  void add(uint64_t first, ConstView part);
};

}  // namespace binomseq::cli
