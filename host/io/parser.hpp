// A parser reads one input in one format, a step at a time, into an assembler. A step adds a
// bounded number of terms, so input of any size streams. Only reading by columns takes in all rows
// first.
#pragma once

#include <functional>
#include <memory>

#include <binomseq/field.hpp>

#include "host/core/threads/threads.hpp"
#include "host/io/assembler.hpp"
#include "host/io/files/source.hpp"
#include "host/io/formats/formats.hpp"
#include "host/io/table_entries.hpp"

namespace binomseq::io {

inline constexpr unsigned most_variables = 56;

struct ReadOptions {
  Field field;
  std::optional<Format> format = {};  ///< otherwise by the file's name and first bytes
  Assembly assembly = {};
  std::optional<bool> header = {};
  bool columns = false;
  std::optional<std::string> select = {};  ///< a column's name, or its number from 1
  bool reduce = false;
  bool signs = false;                 ///< +1 is 0 and -1 is 1
  std::optional<unsigned> sbox = {};  ///< a row is a table of integers of so many base-p digits
  unsigned first_variable = 0;
  std::optional<unsigned> variables = {};
  bool coefficients = false;  ///< the rows may be formulas
  BitOrder bit_order = BitOrder::msb;
  BitOrder variable_order = BitOrder::lsb;
  std::function<void(const std::string&)> note = [](const std::string& /*text*/) {};

  /// Is told the format of each input.
  std::function<void(Format)> opened = [](Format /*format*/) {};

  /// Is told the bytes read so far, and how many there are in all or else 0.
  std::function<void(double, double)> progress = [](double /*bytes*/, double /*all*/) {};

  const Threads* threads = nullptr;  ///< that may help
  TableEntries* entries = nullptr;   ///< set while the tables of `sbox` are parsed

  /// Whether an option says what a single column is.
  bool shape_is_given() const { return columns || assembly.cut.has_value(); }
};

class Parser {
 public:
  virtual ~Parser() = default;

  /// Returns false at the end. Throws InputError.
  virtual bool step(Assembler& out) = 0;

  /// The number of terms, if it is known from the start.
  virtual std::optional<uint64_t> terms() const { return std::nullopt; }

  /// Whether the input says that it has two dimensions, even with one row.
  virtual bool is_matrix() const { return false; }

  /// All sizes but the last, for an array of three or more dimensions.
  virtual ArrayShape outer_shape() const { return {}; }

  /// Whether it sees to ReadOptions::select itself.
  virtual bool selects() const { return false; }
};

/// The columns of what `table` reads, as rows. With an `outer_shape`, the columns are the rows of
/// such an array in Fortran order, and come out in C order.
std::unique_ptr<Parser> transposed(std::unique_ptr<Parser> table, const std::string& name,
                                   const ReadOptions& options, const ArrayShape& outer_shape = {});

/// The column ReadOptions::select of what `table` reads, as one row.
std::unique_ptr<Parser> selected(std::unique_ptr<Parser> table, const std::string& name,
                                 const ReadOptions& options);

/// For ReadOptions::sbox: reads tables with `make`, and gives a row for each digit of their
/// entries.
std::unique_ptr<Parser> sbox_coordinates(
    const std::function<std::unique_ptr<Parser>(const ReadOptions&)>& make, const std::string& name,
    const ReadOptions& options);

/// The number from 1 that ReadOptions::select holds, unless it is a name.
std::optional<uint64_t> column_number(const std::string& column);
std::string no_column_text(const std::string& column, uint64_t columns);

}  // namespace binomseq::io
