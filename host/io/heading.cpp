#include "host/io/heading.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <vector>

#include "host/core/message.hpp"
#include "host/io/list_reader.hpp"
#include "host/io/words.hpp"

namespace binomseq::io {
namespace {

using Cells = std::vector<std::string>;

/// Without the empty cells at the end, and without the last if the line goes on unseen.
Cells cells_of(std::string_view line, char delimiter) {
  if (line.size() >= Source::look_ahead) line = line.substr(0, line.rfind(delimiter));
  Cells cells(1);
  for (size_t at = 0; at < line.size() && line[at] != '#'; ++at) {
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

Cells cells_of(std::string_view line) { return cells_of(line, delimiter_of(line)); }

/// The next line that is no comment and not blank, as far as it can be seen.
std::string next_line(Tokenizer& tokens) {
  Source rest("", tokens.following_lines());
  Tokenizer ahead(rest);
  while (ahead.upcoming() == Token::line_end) ahead.skip_line();
  return std::string(ahead.line());
}

/// If the cells from `first` on are a stem and consecutive numbers from 0 or 1, the stem.
std::optional<std::string> numbered_stem(const Cells& cells, size_t first) {
  if (cells.size() < first + 2) return std::nullopt;
  const std::string& head = cells[first];
  if (!head.ends_with('0') && !head.ends_with('1')) return std::nullopt;
  const std::string stem = head.substr(0, head.size() - 1);
  for (size_t i = first; i < cells.size(); ++i) {
    if (cells[i] != stem + std::to_string(head.back() - '0' + i - first)) return std::nullopt;
  }
  return stem.empty() || is_letter(stem[0]) ? std::optional(stem) : std::nullopt;
}

/// Whether each cell has a name or its column's number, and one has a name.
bool has_names(const Cells& cells) {
  size_t names = 0;
  for (size_t i = 0; i < cells.size(); ++i) {
    const std::string& cell = cells[i];
    const bool named = is_name(cell) && (cells.size() > 1 || is_title(cell) || cell.size() <= 3);
    names += named ? 1 : 0;
    if (!named && cell != std::to_string(i) && cell != std::to_string(i + 1) &&
        !(i == 0 && cell.empty()))
      return false;
  }
  return 2 * names > cells.size();
}

bool is_digit_run(std::string_view word, uint32_t prime) {
  return prime <= 7 && word.size() >= prime && all_digits(word) &&
         std::ranges::max(word) - '0' < static_cast<int>(prime);
}

/// Whether most cells from `first` on are numbers, so that the others are likely mistakes.
bool mostly_numbers(const Cells& cells, size_t first) {
  const auto numbers =
      static_cast<size_t>(std::ranges::count_if(std::span(cells).subspan(first), is_number));
  return 2 * numbers > cells.size() - first;
}

/// A name, and then enough numbers that it is no title such as "Run 12" or "Run 12 of 20".
bool is_named_row(const Cells& cells, char delimiter, uint32_t prime) {
  if (cells.size() < 2 || !is_name(cells[0])) return false;
  if (cells.size() == 2) return is_digit_run(cells[1], prime);
  return delimiter == ' ' ? std::all_of(cells.begin() + 1, cells.end(), is_number)
                          : mostly_numbers(cells, 1);
}

bool is_matlab_block(std::string_view line) {
  const Cells words = cells_of(line, ' ');
  return words.size() == 4 && words[0] == "Columns" && all_digits(words[1]);
}

enum class Line : uint8_t { title, header, data, doubtful };

class HeadingReader {
 public:
  HeadingReader(Tokenizer& tokens, const ReadOptions& options)
      : tokens_(tokens), options_(options) {}

  Heading read() {
    Line kind = Line::data;
    Cells cells;
    size_t skipped = 0;
    Place first;
    for (;; tokens_.skip_line()) {
      const std::string line = with_plain_spaces(tokens_.line());
      if (tokens_.source().peek(1).empty()) break;
      cells = cells_of(line);
      if (cells.empty()) continue;
      kind = classify(line, cells);
      if (kind == Line::data || kind == Line::doubtful) break;
      if (skipped++ == 0) first = tokens_.place();
      header_ = kind == Line::header ? cells : Cells();
    }
    const Heading heading{first_column(cells), kind == Line::doubtful};
    report(first, skipped, heading.first_column);
    return heading;
  }

 private:
  Line classify(std::string_view line, const Cells& cells) {
    const uint32_t prime = options_.field.prime();
    if (is_matlab_block(line)) {
      tokens_.fail(tokens_.place(),
                   quote(trimmed(line)) +
                       " begins a block of columns, which may belong to one row or to many\nprint "
                       "it with mat2str, or save it with writematrix");
    }
    if (std::ranges::any_of(line, [](char c) { return c >= 0 && c < '\t'; })) {
      tokens_.fail(tokens_.place(), "this is not text\nname its format with --input-format");
    }
    const size_t label = label_length(line);
    const std::string_view rest = trimmed(line.substr(label));
    if (starts_list(rest)) return Line::data;
    if (label != 0) {
      const Cells values = cells_of(rest);
      const bool setting = values.size() == 1 && values[0].size() <= 6 &&
                           !is_digit_run(values[0], prime) && !is_failed_number(values[0]);
      if (values.empty() || setting) return Line::title;
      if (mostly_numbers(values, 0) && rest.find('=') == npos) return Line::data;
    }
    if (const auto kind = as_header(line, cells)) return *kind;
    return !is_named_row(cells, delimiter_of(line), prime) && is_title(line) ? Line::title
                                                                             : Line::data;
  }

  std::optional<Line> as_header(std::string_view line, const Cells& cells) {
    const bool follows_header =
        !header_.empty() && (header_.size() == cells.size() ||
                             (header_.size() > 1 && header_.size() + 1 == cells.size()));
    if (!options_.header.value_or(true)) {
      return has_names(cells) && delimiter_of(line) != ' ' ? std::optional(Line::data)
                                                           : std::nullopt;
    }
    if (has_names(cells)) {
      const bool apart = delimiter_of(line) != delimiter_of(next_line(tokens_));
      return apart && is_title(line) ? Line::title : Line::header;
    }
    if (follows_header) return std::nullopt;
    if (options_.header)
      return is_title(line) && cells.size() != cells_of(next_line(tokens_)).size() ? Line::title
                                                                                   : Line::header;
    return as_column_numbers(line, cells);
  }

  /// A row 0,1,2,... is a header where it cannot be terms, or where an index column shows it.
  std::optional<Line> as_column_numbers(std::string_view line, const Cells& cells) {
    const size_t first = cells[0].empty() || is_name(cells[0]) ? 1 : 0;
    if (cells == Cells{"", "0"}) return Line::header;
    if (numbered_stem(cells, first) != "") return std::nullopt;
    if (cells[0].empty()) return Line::header;
    const std::string next = next_line(tokens_);
    if (next.empty() && line.size() < Source::look_ahead / 2) return std::nullopt;
    if (!options_.reduce && std::stoull(cells.back()) >= options_.field.prime())
      return Line::header;
    if (cells[first] != "0") return std::nullopt;
    if (delimiter_of(line) != ' ') return Line::doubtful;
    const Cells below = cells_of(next);
    return line.starts_with(' ') && below.size() == cells.size() + 1 ? std::optional(Line::header)
                                                                     : std::nullopt;
  }

  FirstColumn first_column(const Cells& row) const {
    if (!header_.empty() && row.size() > 1) {
      const std::string name = lower_case(header_[0]);
      const bool all_numbered = numbered_stem(header_, 0).has_value();
      if (name.empty() || (all_numbered && header_.size() + 1 == row.size()))
        return FirstColumn::index;
      const bool says_so =
          is_one_of(name, {"n", "no", "id", "idx", "index", "name", "label", "row", "unnamed: 0"});
      const bool stands_out = !all_numbered && numbered_stem(header_, 1).has_value();
      if (header_.size() > 1 && header_.size() >= row.size() && (says_so || stands_out) &&
          header_.size() < 2 * row.size()) {
        return FirstColumn::index;
      }
    }
    const std::string_view line = tokens_.line();
    const bool named =
        row.size() > 1 && is_name(row[0]) && label_length(line) == 0 && !starts_list(line);
    return named ? FirstColumn::names : FirstColumn::terms;
  }

  void report(Place first, size_t skipped, FirstColumn column) const {
    std::string what = skipped == 0 ? "" : counted(skipped, "line") + " as a title or header";
    if (column != FirstColumn::terms)
      what += fmt::format("{}the first column as labels", skipped == 0 ? "" : ", and ");
    if (what.empty()) return;
    options_.note(fmt::format("{}: skipped {}",
                              (skipped == 0 ? tokens_.place() : first).in(tokens_.source().name()),
                              what));
  }

  Tokenizer& tokens_;
  const ReadOptions& options_;
  Cells header_;  // the line above, if that was one
};

}  // namespace

bool is_title(std::string_view line) {
  size_t digits = 0;
  size_t others = 0;
  size_t numbers = 0;
  size_t words = 0;
  for (size_t at = 0, end = 0; at < line.size(); at = end + 1) {
    end = std::min(line.find_first_of(" \t,;[](){}\"", at), line.size());
    const std::string_view word = line.substr(at, end - at);
    if (word.empty()) continue;
    const auto own = static_cast<size_t>(std::ranges::count_if(word, is_digit));
    if (own != 0 && is_failed_number(word)) return false;
    const bool numeric = is_number(word) || is_failed_number(word);
    digits += numeric ? word.size() : own;
    others += numeric ? 0 : word.size() - own;
    numbers += numeric ? 1 : 0;
    ++words;
  }
  return others > digits && 2 * numbers <= words;
}

Heading skip_heading(Tokenizer& tokens, const ReadOptions& options) {
  return HeadingReader(tokens, options).read();
}

void skip_titles(Tokenizer& tokens, const ReadOptions& options, bool (*skips)(std::string_view)) {
  size_t skipped = 0;
  for (char c = tokens.upcoming(); c != Token::end; tokens.skip_line(), c = tokens.upcoming()) {
    if (c != Token::line_end && !skips(with_plain_spaces(tokens.line()))) break;
    skipped += c != Token::line_end ? 1 : 0;
  }
  if (skipped == 0) return;
  options.note(
      fmt::format("{}: skipped {} as a title", tokens.source().name(), counted(skipped, "line")));
}

}  // namespace binomseq::io
