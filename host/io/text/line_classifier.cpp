#include "host/io/text/line_classifier.hpp"

#include <algorithm>

#include "host/core/message.hpp"
#include "host/io/text/line_start.hpp"
#include "host/io/text/number_syntax.hpp"
#include "host/io/text/term_reader.hpp"

namespace binomseq::io {
namespace {

/// The most digits or terms that are taken for a setting, as in "Length: 1048576".
constexpr size_t widest_setting = 12;

bool is_date_or_time(std::string_view word) {
  return word.size() >= 5 && is_digit(word[0]) && word.find_first_of("-:/") != npos &&
         word.find_first_not_of("0123456789-:/.TZ") == npos;
}

/// If most cells are numbers, the line is data and the other cells are likely mistakes.
bool mostly_numbers(const Cells& cells) {
  return 2 * static_cast<size_t>(std::ranges::count_if(cells, is_number)) > cells.size();
}

std::string_view unquoted(std::string_view cell) {
  const bool quoted =
      cell.size() > 1 && (cell[0] == '"' || cell[0] == '\'') && cell.back() == cell[0];
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

/// Leaves out empty cells at the end, and the last cell of a line that the look-ahead cuts short.
Cells cells_of(std::string_view line) {
  const char delimiter = delimiter_of(line);
  if (line.size() >= Source::look_ahead) line = line.substr(0, line.rfind(delimiter));
  Cells cells;
  for (size_t at = 0; at < line.size(); ++at) {
    std::string_view cell = line.substr(at, cell_length(line.substr(at), delimiter));
    at += cell.size();
    cell = trimmed(cell);
    if (delimiter != ' ' || !(cell.empty() || cell == "|")) cells.emplace_back(unquoted(cell));
    if (at < line.size() && line[at] == '#') break;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

}  // namespace

size_t cell_length(std::string_view text, char delimiter) {
  size_t at = 0;
  for (; at < text.size(); ++at) {
    const char c = text[at];
    if (c == delimiter || c == '\r' || c == '\n' || (delimiter == ' ' && c == '\t')) break;
    if (c == '#' && starts_comment(text.substr(at))) break;
    // An apostrophe inside a word opens no quote.
    if (c != '"' && (c != '\'' || !trimmed(text.substr(0, at)).empty())) continue;
    const size_t closing = text.find_first_of(c == '"' ? "\"\r\n" : "'\r\n", at + 1);
    if (closing != npos && text[closing] == c) at = closing;
  }
  return at;
}

SplitLine::SplitLine(std::string_view text) : line(with_plain_spaces(text)) {
  const size_t label = label_length(line);
  const std::string_view rest = std::string_view(line).substr(label);
  const size_t sentence = starts_list(rest) ? 0 : sentence_length(rest);
  start = label + sentence;
  delimiter = delimiter_of(label != 0 ? rest : line);
  has_label = start != 0;
  is_sentence = sentence != 0;
  is_list = is_sentence || starts_list(rest);
  cells = cells_of(line);
  values = has_label ? cells_of(std::string_view(line).substr(start)) : cells;
  if (!has_label && !is_list && cells.size() > 1 && is_name(cells[0])) values.erase(values.begin());
}

bool SplitLine::is_setting() const {
  return names_setting(
      std::string_view(line).substr(0, has_label ? start : line.find_first_of("0123456789")));
}

std::vector<SplitLine> lines_below(Tokenizer& tokens) {
  constexpr size_t most_lines = 16;
  Source rest("", tokens.following_lines());
  Tokenizer ahead(rest);
  std::vector<SplitLine> lines;
  for (; lines.size() < most_lines && !rest.peek(1).empty(); ahead.skip_line()) {
    if (mark_of(ahead.line()).kind == LineMark::Kind::markup) continue;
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
  for (const std::string_view word : words_of(line)) {
    if (is_date_or_time(word)) continue;
    const auto own = static_cast<size_t>(std::ranges::count_if(word, is_digit));
    if (own != 0 && is_malformed_number(word)) return false;
    const bool numeric = is_number(word) || is_malformed_number(word);
    digits += numeric ? word.size() : own;
    others += numeric ? 0 : word.size() - own;
    numbers += numeric ? 1 : 0;
    ++words;
  }
  const bool has_letter = std::ranges::any_of(line, is_letter);
  return others > digits && 2 * numbers <= words && (has_letter || numbers == 0);
}

size_t terms_in_line(const SplitLine& line, const ReadOptions& options) {
  const uint32_t prime = options.field.prime();
  size_t most = 0;
  size_t terms = 0;
  for (const std::string& cell : line.values) {
    for (std::string_view word : words_of(cell)) {
      if (word.ends_with('.')) word.remove_suffix(1);
      const bool counts = is_term(word, options) || (options.reduce && is_number(word));
      terms = is_digit_run(word, prime) ? terms + word.size() : counts ? terms + 1 : 0;
      most = std::max(most, terms);
    }
  }
  return most;
}

bool may_be_row(const SplitLine& line, const SplitLine& sample, const ReadOptions& options) {
  constexpr size_t shortest_row = 4;
  const size_t terms = terms_in_line(line, options);
  if (terms > widest_setting) return true;
  if (sample.cells.empty()) return terms > 1;
  const bool begins_alike =
      is_letter(line.line[0]) && line.line.substr(0, 4) == sample.line.substr(0, 4);
  return terms >= shortest_row && !line.is_setting() &&
         (begins_alike || terms == terms_in_line(sample, options));
}

bool is_named_row(const SplitLine& row, const SplitLine& sample, uint32_t prime) {
  const Cells& values = row.values;
  if (values.empty()) return false;
  if (values.size() > 1) {
    const bool all = std::ranges::all_of(values, is_number);
    if (!(row.delimiter == ' ' && !row.has_label ? all : mostly_numbers(values))) return false;
    const auto is_residue = [&](const std::string& value) {
      return read_number(value, prime).in_range;
    };
    if (row.is_setting() && values.size() <= widest_setting && !sample.cells.empty() &&
        !std::ranges::all_of(values, is_residue) && values.size() != sample.values.size())
      return false;
    if (row.has_label) return row.line.find('=', label_length(row.line)) == npos;
    return sample.cells.empty() || sample.is_named() || values.size() == sample.values.size() ||
           row.cells.size() == sample.values.size();
  }
  const std::string& value = values[0];
  if (is_malformed_number(value)) return true;
  if (value.empty() || is_date_or_time(value) || !(is_digit(value[0]) || is_number(value)))
    return false;
  if (value.size() > widest_setting) return true;
  const bool as_wide = sample.values.size() == 1 && value.size() == sample.values[0].size();
  if (!as_wide && value[0] != '0' && row.is_setting() && !sample.cells.empty()) return false;
  const bool is_period_or_more = value.size() >= prime && is_digit_run(value, prime);
  if (sample.values.size() != 1) return sample.cells.empty() && is_period_or_more;
  const size_t width = sample.values[0].size();
  if (!sample.is_named()) return value.size() == width && is_period_or_more;
  return value.size() == width || std::min(value.size(), width) >= 3 || !has_digit_terms(prime) ||
         !all_digits(value);
}

}  // namespace binomseq::io
