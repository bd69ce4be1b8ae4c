#include "host/io/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace binomseq::io {
namespace {

void append_value(const Cell& cell, std::string& text) {
  if (const auto* number = std::get_if<uint64_t>(&cell)) {
    const fmt::format_int digits(*number);
    text.append(digits.data(), digits.size());
  }
  if (const auto* number = std::get_if<int64_t>(&cell)) text += fmt::format_int(*number).c_str();
  if (const auto* real = std::get_if<double>(&cell)) text += fmt::format("{:.6f}", *real);
  if (const auto* big = std::get_if<BigNumber>(&cell)) text += big->digits;
  if (const auto* words = std::get_if<std::string>(&cell)) text += *words;
}

}  // namespace

std::string Table::heading() const {
  if (format_ == TableFormat::json) return "[";
  std::string text;
  for (size_t column = 0; column < columns_.size(); ++column)
    append(columns_[column].name, column, text);
  return text + '\n';
}

std::string Table::continued(std::string rows, bool& begun) const {
  if (rows.empty() || std::exchange(begun, true)) return rows;
  return rows.replace(0, format_ == TableFormat::json ? 1 : 0, heading());  // over the first comma
}

std::string Table::end(bool begun) const {
  return (begun ? "" : heading()) + (format_ == TableFormat::json ? "\n]\n" : "");
}

std::string Table::rows(std::span<const Cell> cells) const {
  const bool json = format_ == TableFormat::json;
  std::string text;
  for (; !cells.empty(); cells = cells.subspan(columns_.size())) {
    if (json) text += ",\n  {";
    for (size_t column = 0; column < columns_.size(); ++column) append(cells[column], column, text);
    text += json ? '}' : '\n';
  }
  return text;
}

void Table::append(const Cell& cell, size_t column, std::string& text) const {
  const auto& [name, width, is_text] = columns_[column];
  if (format_ == TableFormat::csv) {
    if (column != 0) text += ',';
    return append_value(cell, text);
  }
  if (format_ == TableFormat::json) {
    const char* quote = is_text ? "\"" : "";
    text.append(column == 0 ? "\"" : ", \"").append(name).append("\": ").append(quote);
    append_value(cell, text);
    text += std::holds_alternative<std::monostate>(cell) ? "null" : quote;
    return;
  }
  if (column != 0) text += "  ";
  const size_t start = text.size();
  append_value(cell, text);
  const size_t padding =
      std::max({width, name.size(), text.size() - start}) - (text.size() - start);
  if (!is_text) text.insert(start, padding, ' ');
  if (is_text && column + 1 < columns_.size()) text.append(padding, ' ');
}

}  // namespace binomseq::io
