// Results with named columns: aligned, as CSV, or as a JSON array of objects. No row depends on
// another, so parts of a table can be made side by side.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "host/core/messages/names.hpp"

namespace binomseq::io {

enum class TableFormat : std::uint8_t { text, csv, json };
inline constexpr auto table_format_names = std::to_array<Named<TableFormat>>(
    {{"text", TableFormat::text}, {"csv", TableFormat::csv}, {"json", TableFormat::json}});

/// Where a table goes, and in which form.
struct TableTarget {
  std::string path;  ///< "-" for standard output
  TableFormat format;
};

struct Column {
  std::string name;
  std::size_t width = 10;  ///< when aligned, unless the name is longer
  bool is_text = false;
};

/// A number too large for 64 bits, in decimal.
struct BigNumber {
  std::string digits;
};

/// A double has six decimals. Text never holds a comma, a quote or a backslash.
using Cell =
    std::variant<std::monostate, std::uint64_t, std::int64_t, double, BigNumber, std::string>;

class Table {
 public:
  Table(TableFormat format, std::vector<Column> columns)
      : format_(format), columns_(std::move(columns)) {}

  /// Cells row after row, for any place in the table.
  std::string rows(std::span<const Cell> cells) const;

  /// The text of some rows as it is written. The first that are not empty bring the heading along,
  /// and set `begun`.
  std::string continued(std::string rows, bool& begun) const;
  std::string end(bool begun) const;

 private:
  std::string heading() const;
  void append(const Cell& cell, std::size_t column, std::string& text) const;

  TableFormat format_;
  std::vector<Column> columns_;
};

}  // namespace binomseq::io
