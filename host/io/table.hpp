// Results with named columns: aligned, as CSV, or as a JSON array of objects. No row depends on
// another, so parts of a table can be made side by side.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "host/core/names.hpp"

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

/// Text never holds a comma, a quote or a backslash.
using Cell = std::variant<std::monostate, std::uint64_t, BigNumber, std::string>;

class Table {
 public:
  Table(TableFormat format, std::vector<Column> columns)
      : format_(format), columns_(std::move(columns)) {}

  /// Cells row after row. The first rows, of which there must be one, bring the heading along.
  std::string rows(std::span<const Cell> cells, bool first) const;
  std::string end() const { return format_ == TableFormat::json ? "\n]\n" : ""; }

 private:
  void append(const Cell& cell, std::size_t column, std::string& text) const;

  TableFormat format_;
  std::vector<Column> columns_;
};

}  // namespace binomseq::io
