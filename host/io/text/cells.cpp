#include "host/io/text/cells.hpp"

#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

/// The # in "run #2" belongs to the name. That in "0 1 #2" or "run # 2" begins a comment.
bool is_comment_at(std::string_view text, size_t at) {
  if (text[at] != '#' || !starts_comment(text.substr(at))) return false;
  const std::string_view before = trimmed(text.substr(0, at));
  const bool is_attached = at + 1 < text.size() && static_cast<uint8_t>(text[at + 1]) > ' ';
  return !is_attached || before.empty() || !is_letter(before.back());
}

/// Whether the text has two commas before digits, which one number cannot.
bool has_comma_cells(std::string_view text) {
  size_t commas = 0;
  for (size_t at = text.find(','); at != npos && commas < 2; at = text.find(',', at + 1)) {
    const std::string_view rest = trimmed(text.substr(at + 1, 8));
    commas += !rest.empty() && is_digit(rest[0]) ? 1 : 0;
  }
  return commas == 2;
}

/// Where the quote at `at` closes, or npos. Only a whole cell in double quotes may span lines.
size_t closing_quote(std::string_view text, size_t at, char separator) {
  const size_t closing = text.find_first_of(text[at] == '"' ? "\"\r\n" : "'\r\n", at + 1);
  if (closing == npos || text[closing] == text[at]) return closing;
  if (text[at] != '"' || separator == ' ' || (at != 0 && text[at - 1] != '"')) return npos;
  constexpr size_t longest_cell = 16 << 10;
  const size_t below = text.substr(0, longest_cell).find('"', closing);
  const std::string_view next = below == npos ? "?" : text.substr(below + 1, 1);
  return is_one_of(next, {"", "\r", "\n", "\"", ",", ";", "\t"}) ? below : npos;
}

std::string_view unquoted(std::string_view cell) {
  const bool quoted =
      cell.size() > 1 && (cell[0] == '"' || cell[0] == '\'') && cell.back() == cell[0];
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

}  // namespace

char separator_of(std::string_view line) {
  line = trimmed(line);
  if (line.starts_with('|')) return '|';
  char separator = ' ';
  bool comma = false;
  bool quoted = false;
  size_t last_cell = 0;
  size_t i = 0;
  for (; i < line.size(); ++i) {
    if (is_digit(line[i])) continue;  // which is nearly all of a long line
    if (!quoted && is_comment_at(line, i)) break;
    quoted ^= line[i] == '"';
    if (quoted) continue;
    comma |= line[i] == ',';
    const bool tab =
        line[i] == '\t' && line[i - 1] != ',' && line[i + 1] != ',' && line[i + 1] != '#';
    if (!(line[i] == ';' && i + 1 < line.size()) && !(tab && separator != ';')) continue;
    separator = line[i];
    last_cell = i;
  }
  if (separator == ' ') return comma ? ',' : ' ';
  // In "a;b,0,1,1" the semicolon is only a part of the label.
  return comma && line[i - 1] != '"' && has_comma_cells(line.substr(last_cell, i - last_cell))
             ? ','
             : separator;
}

size_t cell_length(std::string_view text, char separator) {
  size_t at = 0;
  for (; at < text.size(); ++at) {
    const char c = text[at];
    if (c == separator || c == '\r' || c == '\n' || (separator == ' ' && c == '\t')) break;
    const bool is_tag = c == '#' && at == 0 && separator != ' ' && !text.starts_with("# ");
    if (!is_tag && is_comment_at(text, at)) break;
    // An apostrophe inside a word opens no quote.
    if (c != '"' && (c != '\'' || !trimmed(text.substr(0, at)).empty())) continue;
    if (const size_t closing = closing_quote(text, at, separator); closing != npos) at = closing;
  }
  return at;
}

size_t record_length(std::string_view text) {
  for (size_t start = 0;;) {
    const size_t end = start + line_length(text.substr(start));
    const std::string_view line = text.substr(start, end - start);
    if (line.find('"') == npos || std::ranges::count(line, '"') % 2 == 0) return end;
    size_t open = npos;  // the quote that the line leaves open; "" inside one stands for "
    for (size_t at = line.find('"'), count = 0; at != npos; at = line.find('"', at + 1), ++count) {
      if (count % 2 == 0 && (at == 0 || line[at - 1] != '"')) open = at;
    }
    if (open != 0 && std::string_view(",;\t").find(line[open - 1]) == npos) return end;
    const size_t closing = closing_quote(text.substr(start + line.rfind('"')), 0, ',');
    if (closing == npos) return end;
    start += line.rfind('"') + closing + 1;
  }
}

Cells cells_of(std::string_view line, char separator) {
  if (separator == '|') line.remove_prefix(std::min(line.find('|') + 1, line.size()));
  Cells cells;
  for (size_t at = 0; at < line.size(); ++at) {
    const size_t tag = line[at] == '#' && !is_comment_at(line, at) ? 1 : 0;
    std::string_view cell = line.substr(at, tag + cell_length(line.substr(at + tag), separator));
    at += cell.size();
    cell = trimmed(cell);
    if (separator != ' ' || !(cell.empty() || cell == "|")) cells.emplace_back(unquoted(cell));
    if (at < line.size() && line[at] == '#') break;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

}  // namespace binomseq::io
