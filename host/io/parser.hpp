// The options of all parsers, and the parsers that rearrange what another has read.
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
  Note note = [](const std::string& /*text*/) {};

  /// Is told the format of each input.
  std::function<void(Format)> opened = [](Format /*format*/) {};

  /// Is told the bytes read so far, and how many there are in all or else 0.
  std::function<void(double, double)> progress = [](double /*bytes*/, double /*all*/) {};

  const Threads* threads = nullptr;  ///< that may help
  TableEntries* entries = nullptr;   ///< set while the tables of `sbox` are parsed

  /// Whether an option says what a single column is.
  bool shape_is_given() const { return columns || assembly.cut.has_value(); }
};

using Parse = std::function<ParseFunction>;
using Reader = Generator<Chunk>;

/// The rows that `parse` reads, for a parser that works on them.
Reader chunks_of(Parse parse, Source& source, const ReadOptions& options, Assembly assembly);

/// The columns of what `table` reads, as rows. With an `outer_shape`, the columns are the rows of
/// such an array in Fortran order, and come out in C order.
Parser transposed(Parse table, ArrayShape outer_shape, Source& source, const ReadOptions& options,
                  Assembler& out);

/// The column ReadOptions::select of what `table` reads, as one row.
Parser selected(Parse table, Source& source, const ReadOptions& options, Assembler& out);

/// For ReadOptions::sbox: a row for each digit of the entries that `tables` reads.
Parser sbox_coordinates(Parse tables, Source& source, const ReadOptions& options, Assembler& out);

/// The number from 1 that ReadOptions::select holds, unless it is a name.
std::optional<uint64_t> column_number(const std::string& column);
std::string no_column_text(const std::string& column, uint64_t columns);

}  // namespace binomseq::io
