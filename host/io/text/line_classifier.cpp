#include "host/io/text/line_classifier.hpp"

#include <algorithm>

#include "host/core/message.hpp"
#include "host/io/text/list_reader.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

bool is_date_or_time(std::string_view word) {
  return word.size() >= 5 && is_digit(word[0]) && word.find_first_of("-:/") != npos &&
         word.find_first_not_of("0123456789-:/.TZ") == npos;
}

bool is_digit_run(std::string_view word, uint32_t prime) {
  return has_digit_terms(prime) && word.size() >= prime && all_digits(word) &&
         std::ranges::max(word) - '0' < static_cast<int>(prime);
}

/// If most cells are numbers, the line is data and the other cells are likely mistakes.
bool mostly_numbers(const Cells& cells) {
  return 2 * static_cast<size_t>(std::ranges::count_if(cells, is_number)) > cells.size();
}

/// Leaves out empty cells at the end, and the last cell of a line that the look-ahead cuts short.
Cells cells_of(std::string_view line) {
  const char delimiter = delimiter_of(line);
  if (line.size() >= Source::look_ahead) line = line.substr(0, line.rfind(delimiter));
  Cells cells(1);
  for (size_t at = 0; at < line.size() && !starts_comment(line.substr(at)); ++at) {
    const bool separates = line[at] == delimiter || (delimiter == ' ' && line[at] == '\t');
    const size_t closing = line[at] == '"' || line[at] == '\'' ? line.find(line[at], at + 1) : npos;
    if (closing != npos) {
      cells.back() += line.substr(at + 1, closing - at - 1);
      at = closing;
    } else if (!separates) {
      cells.back() += line[at];
    } else if (delimiter != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

}  // namespace

SplitLine::SplitLine(std::string_view text)
    : line(with_plain_spaces(text)),
      delimiter(delimiter_of(line)),
      has_label(label_length(line) != 0),
      is_list(starts_list(line.substr(label_length(line)))),
      cells(cells_of(line)),
      values(has_label ? cells_of(line.substr(label_length(line))) : cells) {
  if (!has_label && !is_list && cells.size() > 1 && is_name(cells[0])) values.erase(values.begin());
}

std::vector<SplitLine> lines_below(Tokenizer& tokens) {
  constexpr size_t most_lines = 12;
  Source rest("", tokens.following_lines());
  Tokenizer ahead(rest);
  std::vector<SplitLine> lines;
  for (; lines.size() < most_lines && !rest.peek(1).empty(); ahead.skip_line()) {
    if (lines.emplace_back(ahead.line()).cells.empty()) lines.pop_back();
  }
  return lines;
}

std::optional<std::string> numbered_stem(std::span<const std::string> cells) {
  if (cells.size() < 2 || (!cells[0].ends_with('0') && !cells[0].ends_with('1')))
    return std::nullopt;
  const std::string stem = cells[0].substr(0, cells[0].size() - 1);
  for (size_t i = 0; i < cells.size(); ++i) {
    if (cells[i] != stem + std::to_string(cells[0].back() - '0' + i)) return std::nullopt;
  }
  return stem.empty() || is_letter(stem[0]) ? std::optional(stem) : std::nullopt;
}

bool is_title(std::string_view line) {
  size_t digits = 0;
  size_t others = 0;
  size_t numbers = 0;
  size_t words = 0;
  for (size_t at = 0, end = 0; at < line.size(); at = end + 1) {
    end = std::min(line.find_first_of(" \t,;[](){}\"", at), line.size());
    const std::string_view word = line.substr(at, end - at);
    if (word.empty() || is_date_or_time(word)) continue;
    const auto own = static_cast<size_t>(std::ranges::count_if(word, is_digit));
    if (own != 0 && is_malformed_number(word)) return false;
    const bool numeric = is_number(word) || is_malformed_number(word);
    digits += numeric ? word.size() : own;
    others += numeric ? 0 : word.size() - own;
    numbers += numeric ? 1 : 0;
    ++words;
  }
  return others > digits && 2 * numbers <= words;
}

bool is_named_row(const SplitLine& row, const SplitLine& sample, uint32_t prime) {
  constexpr size_t widest_setting = 12;  // as in "Length: 1048576"
  const Cells& values = row.values;
  if (values.empty()) return false;
  if (values.size() > 1) {
    const bool all = std::ranges::all_of(values, is_number);
    if (!(row.delimiter == ' ' && !row.has_label ? all : mostly_numbers(values))) return false;
    if (row.has_label) return row.line.find('=', label_length(row.line)) == npos;
    return sample.cells.empty() || sample.is_named() || values.size() == sample.values.size() ||
           row.cells.size() == sample.values.size();
  }
  const std::string& value = values[0];
  if (is_malformed_number(value)) return true;
  if (value.empty() || is_date_or_time(value) || !(is_digit(value[0]) || is_number(value)))
    return false;
  if (value.size() > widest_setting) return true;
  if (sample.values.size() != 1) return sample.cells.empty() && is_digit_run(value, prime);
  const size_t width = sample.values[0].size();
  if (!sample.is_named()) return value.size() == width && is_digit_run(value, prime);
  return value.size() == width || std::min(value.size(), width) >= 3 || !has_digit_terms(prime) ||
         !all_digits(value);
}

}  // namespace binomseq::io
