#include "host/io/text/heading.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/core/message.hpp"
#include "host/io/text/line_classifier.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

/// Whether each cell has a name or its column's number, and most have a name.
bool has_names(const Cells& cells) {
  size_t names = 0;
  const size_t first = cells[0].empty() ? 1 : 0;
  for (size_t i = first; i < cells.size(); ++i) {
    const std::string& cell = cells[i];
    const bool named = is_name(cell) && (cells.size() > 1 || is_title(cell) || cell.size() <= 3);
    names += named ? 1 : 0;
    if (!named && cell != std::to_string(i) && cell != std::to_string(i + 1)) return false;
  }
  return 2 * names > cells.size() - first;
}

/// Whether the rows' first cells count up, as an index does.
bool counts_up(const std::vector<SplitLine>& rows) {
  const std::string& first = rows[0].cells[0];
  if (!all_digits(first) || first.size() > 15) return false;
  for (size_t i = 1; i < std::min<size_t>(rows.size(), 4); ++i) {
    if (rows[i].cells[0] != std::to_string(std::stoull(first) + i)) return false;
  }
  return true;
}

enum class LineKind : uint8_t { title, header, data, doubtful };

class HeadingReader {
 public:
  HeadingReader(Tokenizer& tokens, const ReadOptions& options)
      : tokens_(tokens), options_(options), prime_(options.field.prime()) {}

  Heading read() {
    LineKind kind = LineKind::title;
    size_t skipped = 0;
    Place first;
    for (; !tokens_.source().peek(1).empty(); tokens_.skip_line()) {
      const SplitLine line(tokens_.line());
      if (line.cells.empty()) continue;
      below_ = lines_below(tokens_);
      kind = classify(line);
      if (kind == LineKind::data || kind == LineKind::doubtful) break;
      if (kind == LineKind::title) check_modulus(line.line);
      if (skipped++ == 0) first = tokens_.place();
      header_ = kind == LineKind::header ? line.cells : Cells();
      first_column_ = kind == LineKind::header ? column_under(line) : FirstColumn::terms;
    }
    const SplitLine row(tokens_.line());
    if (first_column_ == FirstColumn::terms && row.is_named() && !row.has_label)
      first_column_ = FirstColumn::names;
    report(skipped == 0 ? tokens_.place() : first, skipped);
    return {first_column_, kind == LineKind::doubtful};
  }

 private:
  LineKind classify(const SplitLine& line) const {
    refuse_other_forms(line);
    if (line.is_list) return LineKind::data;
    if (const auto kind = line.has_label ? std::nullopt : as_header(line)) return *kind;
    if (!line.is_named()) return is_title(line.line) ? LineKind::title : LineKind::data;
    if (is_named_row(line, below_.empty() ? SplitLine() : below_.back(), prime_))
      return LineKind::data;
    const bool mistyped = std::ranges::any_of(line.values, is_malformed_number);
    const bool worded = line.has_label || std::ranges::count_if(line.cells[0], is_letter) >= 3;
    return (worded && !mistyped && line.values.size() <= 2) || is_title(line.line) ? LineKind::title
                                                                                   : LineKind::data;
  }

  void refuse_other_forms(const SplitLine& line) const {
    if (line.cells.size() == 4 && line.cells[0] == "Columns" && all_digits(line.cells[1])) {
      tokens_.fail(tokens_.place(),
                   quote(trimmed(line.line)) +
                       " begins a block of columns, which may belong to one row or to many\n"
                       "print it with mat2str, or save it with writematrix");
    }
    if (std::ranges::any_of(line.line, [](char c) { return static_cast<uint8_t>(c) < '\t'; })) {
      tokens_.fail(tokens_.place(), "this is not text\nname its format with --input-format");
    }
  }

  void check_modulus(const std::string& title) const {
    const size_t field = title.find("GF(");
    const size_t at = field != npos                                         ? field + 3
                      : title.starts_with("p =") || title.starts_with("p=") ? label_length(title)
                                                                            : 0;
    const std::string modulus = title.substr(at, title.find_first_not_of("0123456789", at) - at);
    if (at != 0 && !modulus.empty()) tokens_.require_modulus(tokens_.place(), modulus, prime_);
  }

  std::optional<LineKind> as_header(const SplitLine& line) const {
    const bool named = has_names(line.cells);
    if (!options_.header.value_or(true))
      return named && line.delimiter != ' ' ? std::optional(LineKind::data) : std::nullopt;
    if (named) return fits_below(line) || !is_title(line.line) ? LineKind::header : LineKind::title;
    if (!header_.empty()) return std::nullopt;
    if (options_.header)
      return is_title(line.line) && !fits_below(line) ? LineKind::title : LineKind::header;
    return as_column_numbers(line);
  }

  /// Whether a line has a cell for each column, or for each but an index.
  bool fits_below(const SplitLine& line) const {
    if (below_.empty() || below_[0].delimiter != line.delimiter) return false;
    const bool cut_short = line.line.size() + below_[0].line.size() + 2 >= Source::look_ahead;
    return cut_short || line.cells.size() == below_[0].cells.size() || lacks_index_cell(line);
  }

  /// Whether a header has no cell above the index column, as pandas prints and R writes a table.
  bool lacks_index_cell(const SplitLine& line) const {
    const bool deliberate = line.delimiter != ' ' || line.line[0] == ' ' || line.line[0] == '"' ||
                            !numbered_stem(line.cells).value_or("").empty();
    return deliberate && below_.size() > 1 && below_[0].cells.size() == line.cells.size() + 1 &&
           counts_up(below_);
  }

  /// A row 0,1,2,... is a header where it cannot be terms, or where an index column shows it.
  std::optional<LineKind> as_column_numbers(const SplitLine& line) const {
    const Cells& cells = line.cells;
    const size_t first = cells[0].empty() || line.is_named() ? 1 : 0;
    if (cells == Cells{"", "0"} || (cells == Cells{"0"} && lacks_index_cell(line)))
      return LineKind::header;
    if (numbered_stem(std::span(cells).subspan(first)) != "") return std::nullopt;
    if (cells[0].empty() || lacks_index_cell(line)) return LineKind::header;
    if (below_.empty() && line.line.size() < Source::look_ahead / 2) return std::nullopt;
    if (line.is_named() && !below_.empty() && !below_[0].is_named()) return LineKind::header;
    const bool from_zero = cells[first] == "0";
    const bool no_terms = !options_.reduce && std::stoull(cells.back()) >= prime_;
    if (no_terms && (from_zero || line.delimiter != ' ')) return LineKind::header;
    return from_zero && line.delimiter != ' ' ? std::optional(LineKind::doubtful) : std::nullopt;
  }

  FirstColumn column_under(const SplitLine& header) const {
    const Cells& cells = header.cells;
    if (cells[0].empty() || lacks_index_cell(header)) return FirstColumn::index;
    const bool says_so = is_one_of(lower_case(cells[0]), {"#", "n", "no", "id", "idx", "index",
                                                          "name", "label", "row", "unnamed: 0"});
    const bool stands_out = !numbered_stem(cells) && numbered_stem(std::span(cells).subspan(1));
    if (cells.size() < 2 || !(says_so || stands_out)) return FirstColumn::terms;
    const auto is_term = [&](const SplitLine& row) {
      const Number number = read_number(row.cells[0], prime_);
      return number.flaw == Flaw::none && (number.in_range || options_.reduce);
    };
    return below_.empty() || counts_up(below_) || !std::ranges::all_of(below_, is_term)
               ? FirstColumn::index
               : FirstColumn::terms;
  }

  void report(Place place, size_t skipped) const {
    std::string what = skipped == 0 ? "" : counted(skipped, "line") + " as a title or header";
    if (first_column_ != FirstColumn::terms)
      what += fmt::format("{}the first column as labels", skipped == 0 ? "" : ", and ");
    if (!what.empty())
      options_.note(fmt::format("{}: skipped {}", place.in(tokens_.source().name()), what));
  }

  Tokenizer& tokens_;
  const ReadOptions& options_;
  uint32_t prime_;
  std::vector<SplitLine> below_;
  Cells header_;  // the line above, if that was one
  FirstColumn first_column_ = FirstColumn::terms;
};

}  // namespace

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
