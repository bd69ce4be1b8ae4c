#include "host/io/text/heading.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/core/hints.hpp"
#include "host/core/message.hpp"
#include "host/io/text/line_start.hpp"
#include "host/io/text/size_line.hpp"
#include "host/io/text/term_reader.hpp"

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

/// As "-----" under a header.
bool is_rule(std::string_view line) { return line.find_first_not_of("-=+|: \t") == npos; }

enum class LineKind : uint8_t { title, header, data, doubtful };

class HeadingReader {
 public:
  HeadingReader(Tokenizer& tokens, const ReadOptions& options)
      : tokens_(tokens), options_(options), prime_(options.field.prime()) {}

  Heading read() {
    LineKind kind = LineKind::title;
    for (; !tokens_.source().peek(1).empty(); tokens_.skip_line()) {
      const SplitLine line(tokens_.line());
      refuse_other_forms(line);
      const LineMark::Kind mark = mark_of(line.line).kind;
      if (line.cells.empty() || mark == LineMark::Kind::markup) continue;
      if (mark != LineMark::Kind::none) return finish({});
      below_ = lines_below(tokens_);
      kind = options_.select && !line.is_list ? classify_to_select(line) : classify(line);
      if (kind == LineKind::data || kind == LineKind::doubtful) return begin_data(line, kind);
      skip(line, kind);
    }
    return finish({});
  }

 private:
  SplitLine sample() const { return below_.empty() ? SplitLine() : below_.back(); }

  void skip(const SplitLine& line, LineKind kind) {
    if (skipped_++ == 0) first_skipped_ = tokens_.place();
    if (kind == LineKind::header) header_ = line;
    if (kind == LineKind::header || is_rule(line.line)) return;
    header_.reset();
    check_modulus(line.line);
    if (terms_in_line(line, options_) >= 4) title_with_terms_ = trimmed(line.line);
  }

  Heading begin_data(const SplitLine& line, LineKind kind) {
    if (line.is_list) return finish({});
    TableTop top{header_, {line}, tokens_.place()};
    top.rows.insert(top.rows.end(), below_.begin(), below_.end());
    if (top.rows.size() > 2 &&
        tokens_.source().peek(Source::look_ahead).size() >= Source::look_ahead)
      top.rows.pop_back();  // the look-ahead may have cut it short
    const TableColumns columns = columns_of_table(top, tokens_, options_);
    const bool is_index = columns.first == FirstColumn::index && line.cells.size() == 2;
    return finish({columns, kind == LineKind::doubtful && !is_index && !columns.selected});
  }

  LineKind classify(const SplitLine& line) const {
    if (line.is_sentence) return is_remark(line) ? LineKind::title : LineKind::data;
    if (line.is_list) return LineKind::data;
    if (!header_ && is_size_line(line, below_, tokens_, options_)) return LineKind::title;
    if (const auto kind = line.has_label ? std::nullopt : as_header(line)) return *kind;
    const bool fits_header =
        header_ && line.cells.size() > 1 && header_->cells.size() == line.cells.size();
    if (may_be_row(line, sample(), options_) ||
        (fits_header && terms_in_line(line, options_) != 0 && line.delimiter != ' '))
      return LineKind::data;
    if (!line.is_named()) return is_title(line.line) ? LineKind::title : LineKind::data;
    if (is_named_row(line, sample(), prime_)) return LineKind::data;
    const bool mistyped = std::ranges::any_of(line.values, is_malformed_number);
    const bool worded = line.has_label || std::ranges::count_if(line.cells[0], is_letter) >= 3;
    const bool is_short = line.values.size() <= 2 || (line.has_label && line.is_setting());
    return (worded && !mistyped && is_short) || is_title(line.line) ? LineKind::title
                                                                    : LineKind::data;
  }

  /// The other columns may hold anything, so only the selected one tells.
  LineKind classify_to_select(const SplitLine& line) const {
    const std::string column = options_.select.value_or("");
    const auto number = column_number(column);
    if (is_rule(line.line)) return LineKind::title;
    if (!number && header_) return LineKind::data;
    if (!number)
      return std::ranges::count(line.cells, column) != 0 ? LineKind::header : LineKind::title;
    const bool fits = below_.empty() || line.cells.size() == sample().cells.size();
    if (!fits || *number > line.cells.size()) return classify(line);
    if (header_ && header_->cells.size() + 1 >= line.cells.size()) return LineKind::data;
    const bool numbers_columns =
        line.cells[0].empty() ||
        (line.cells.size() > 2 && as_column_numbers(line) == LineKind::header);
    return options_.header.value_or(is_name(line.cells[*number - 1]) || numbers_columns)
               ? LineKind::header
               : LineKind::data;
  }

  /// Whether a sentence with a list is about the rows below it, as "A register with taps (4, 3)"
  /// is.
  bool is_remark(const SplitLine& line) const {
    if (below_.empty() || !is_title(line.line) || may_be_row(line, sample(), options_))
      return false;
    const bool only_terms = terms_in_line(line, options_) ==
                            words_of(std::string_view(line.line).substr(line.start)).size();
    return !only_terms ? !sample().is_sentence || line.is_setting()
                       : line.line[line.start] != '[' && !sample().is_sentence;
  }

  void refuse_other_forms(const SplitLine& line) const {
    if (const auto why = foreign_print(line.line)) tokens_.fail(tokens_.place(), *why);
    if (std::ranges::any_of(line.line, [](char c) { return static_cast<uint8_t>(c) < '\t'; })) {
      tokens_.fail(tokens_.place(), "this is not text\nname its format with `--input-format`");
    }
  }

  void check_modulus(const std::string& title) const {
    const size_t field = title.find("GF(");
    const size_t at = field != npos                                         ? field + 3
                      : title.starts_with("p =") || title.starts_with("p=") ? label_length(title)
                                                                            : 0;
    const std::string modulus = title.substr(at, title.find_first_not_of("0123456789", at) - at);
    if (at != 0 && !modulus.empty()) tokens_.require_modulus(tokens_.place(), modulus, options_);
  }

  std::optional<LineKind> as_header(const SplitLine& line) const {
    const bool named = has_names(line.cells) && !may_be_row(line, sample(), options_);
    if (!options_.header.value_or(true))
      return named && line.delimiter != ' ' ? std::optional(LineKind::data) : std::nullopt;
    if (named) return fits_below(line) || !is_title(line.line) ? LineKind::header : LineKind::title;
    if (header_) return std::nullopt;
    if (options_.header)
      return is_title(line.line) && !fits_below(line) ? LineKind::title : LineKind::header;
    return as_column_numbers(line);
  }

  /// Whether a line has a cell for each column, or for each but an index.
  bool fits_below(const SplitLine& line) const {
    if (below_.empty() || below_[0].delimiter != line.delimiter) return false;
    const bool cut_short = line.line.size() + below_[0].line.size() + 2 >= Source::look_ahead;
    return cut_short || line.cells.size() == below_[0].cells.size() ||
           lacks_index_cell(line, below_);
  }

  /// A row 0,1,2,... is a header where it cannot be terms, or where an index column shows it.
  std::optional<LineKind> as_column_numbers(const SplitLine& line) const {
    const Cells& cells = line.cells;
    const size_t first = cells[0].empty() || line.is_named() ? 1 : 0;
    if (cells == Cells{"", "0"} || (cells == Cells{"0"} && lacks_index_cell(line, below_)))
      return LineKind::header;
    if (numbered_stem(std::span(cells).subspan(first)) != "") return std::nullopt;
    if (cells[0].empty() || lacks_index_cell(line, below_)) return LineKind::header;
    if (below_.empty() && line.line.size() < Source::look_ahead / 2) return std::nullopt;
    if (line.is_named() && !below_.empty() && !below_[0].is_named()) return LineKind::header;
    const bool from_zero = cells[first] == "0";
    const bool no_terms = !options_.reduce && std::stoull(cells.back()) >= prime_;
    if (no_terms && (from_zero || line.delimiter != ' ')) return LineKind::header;
    return from_zero && line.delimiter != ' ' ? std::optional(LineKind::doubtful) : std::nullopt;
  }

  Heading finish(const Heading& heading) const {
    const std::string column = options_.select.value_or("1");
    if (!column_number(column) && !heading.columns.selected)
      throw HintedError(
          fmt::format("{}: no header has a column {}\n`--select` also takes its number",
                      tokens_.source().name(), quote(column)));
    std::string what = skipped_ == 0 ? "" : counted(skipped_, "line") + " as a title or header";
    const bool first = heading.columns.first != FirstColumn::terms;
    const bool last = heading.columns.last_is_label;
    if (first || last) {
      what += fmt::format("{}the {} column as labels", skipped_ == 0 ? "" : ", and ",
                          first && last ? "first and the last"
                          : first       ? "first"
                                        : "last");
    }
    if (!title_with_terms_.empty())
      what += fmt::format("; {} is not as long as the rows", quote(title_with_terms_));
    const Place place = skipped_ == 0 ? tokens_.place() : first_skipped_;
    if (!what.empty())
      options_.note(fmt::format("{}: skipped {}", place.in(tokens_.source().name()), what));
    return heading;
  }

  Tokenizer& tokens_;
  const ReadOptions& options_;
  uint32_t prime_;
  std::vector<SplitLine> below_;
  std::optional<SplitLine> header_;  // the line above, if that was one
  size_t skipped_ = 0;
  Place first_skipped_;
  std::string title_with_terms_;
};

}  // namespace

Heading skip_heading(Tokenizer& tokens, const ReadOptions& options) {
  return HeadingReader(tokens, options).read();
}

void skip_titles(Tokenizer& tokens, const ReadOptions& options,
                 const std::function<bool(std::string_view)>& skips) {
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
