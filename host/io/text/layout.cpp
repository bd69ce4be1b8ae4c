#include "host/io/text/layout.hpp"

#include <fmt/ranges.h>

namespace binomseq::io {
namespace {

void refuse_foreign_text(const Sample& sample) {
  for (const Lines lines : {Lines(sample.comments), Lines(sample.lines)}) {
    for (const Line& line : lines) {
      if (const auto why = foreign_print(line.text)) sample.fail(line, "{}", *why);
    }
  }
  const auto is_control = [](char c) { return static_cast<uint8_t>(c) < '\t'; };
  if (!sample.lines.empty() && std::ranges::any_of(sample.lines[0].text, is_control))
    sample.fail(sample.lines[0], "this is not text\nname its format with `--input-format`");
}

bool is_one_term(std::string_view cell, const ReadOptions& options) {
  const bool is_run =
      options.signs ? is_sign_run(cell) : reads_digit_runs(options) && all_digits(cell);
  return cell.size() < 2 || !is_run;
}

bool has_one_term(const Line& row, const Layout& layout, const ReadOptions& options) {
  if (row.start.kind != LineStart::cells) return false;
  const bool is_spaced = row.separator == ' ';
  Cells kept = layout.first == FirstColumn::index ? row.cells : row.values;
  if (layout.last_is_label && !kept.empty()) kept.pop_back();
  const bool skips = layout.first == FirstColumn::index ||
                     (is_spaced && layout.first == FirstColumn::numbered_names);
  if (skips && !kept.empty()) kept.erase(kept.begin());
  if (!is_spaced && layout.first == FirstColumn::names && row.is_named() && !row.has_label() &&
      is_number(row.cells[0].substr(last_word_at(row.cells[0]))))
    return false;
  return kept.empty() || (kept.size() == 1 && is_one_term(kept[0], options));
}

/// Lines of one term are one sequence, unless a longer line stands among them.
void find_one_column(const Sample& sample, Lines rows, Layout& layout) {
  if (sample.options.shape_is_given()) return;
  const auto longer = std::ranges::find_if_not(
      rows, [&](const Line& row) { return has_one_term(row, layout, sample.options); });
  layout.one_column = longer == rows.end();
  if (!layout.one_column && longer - rows.begin() > 2) {
    layout.notes.push_back(sample.remark(
        *longer,
        "the lines above hold one term each and this one more, so each line is read as a sequence; "
        "`--length all` joins them"));
  }
}

/// Rows of two terms that all end in 0 may be one column with decimal commas.
void check_decimal_commas(const Sample& sample, Lines rows, Layout& layout) {
  const auto is_like_decimal = [](const Line& row) {
    return row.start.kind == LineStart::cells && row.separator == ',' && row.values.size() == 2 &&
           row.values[1] == "0";
  };
  if (rows.size() < 2 || layout.one_column || layout.first != FirstColumn::terms ||
      sample.options.format == Format::csv || sample.options.assembly.cut == 2 ||
      !std::ranges::all_of(rows, is_like_decimal))
    return;
  const std::string seen =
      "every line reads like 1,0, which may be two terms or one with a decimal comma";
  // This program writes such rows too, but with no line above them and no carriage return.
  if (rows[0].number != 1 || sample.text.find('\r') != npos)
    sample.fail(rows[0],
                "{}\ngive `--length 2` or `--input-format csv` for two terms; for one, save it "
                "with decimal points",
                seen);
  layout.notes.push_back(
      sample.remark(rows[0], seen + "; it is read as two, and `--select 1` takes the first"));
}

/// With --select the other cells may hold any mark, so the separator is the one that most lines
/// have.
char commonest_separator(Lines lines) {
  const auto lines_with = [&](char separator) {
    return std::ranges::count_if(
        lines, [&](const Line& line) { return line.text.find(separator) != npos; });
  };
  char best = separator_of(lines.back().text);
  for (const Line& line : lines) {
    const char other = separator_of(line.text);
    if (best != ' ' && other != ' ' && lines_with(other) > lines_with(best)) best = other;
  }
  return best;
}

class Selection {
 public:
  Selection(const Sample& sample, const std::string& column) : sample_(sample), column_(column) {}

  Layout find() {
    const auto number = column_number(column_);
    number ? find_by_number(*number - 1) : find_by_name();
    if (rest_.empty() || !layout_.selected) return layout_;
    layout_.one_column =
        !options_.shape_is_given() && std::ranges::all_of(top(), [&](const Line& row) {
          const Cells cells = cells_in(row);
          return cells.size() <= layout_.selected ||
                 is_one_term(cells[layout_.selected.value_or(0)], options_);
        });
    return layout_;
  }

 private:
  Lines top() const { return first_of(rest_, 20); }
  Cells cells_in(const Line& line) const {
    return cells_of(with_plain_spaces(line.whole), layout_.separator);
  }

  void skip(const Line& line) {
    layout_.skip(line);
    while (!rest_.empty() && rest_[0].number <= line.number) rest_ = rest_.subspan(1);
  }

  void skip_rules() {
    while (!rest_.empty() && is_rule(rest_[0].text)) skip(rest_[0]);
  }

  /// The place of the column in a line that may be the header. NumPy puts a # before that.
  std::optional<size_t> place_in(const Line& line) {
    std::string_view text = trimmed(line.whole);
    if (starts_comment(text) && !text.starts_with(column_)) text.remove_prefix(1);
    layout_.separator = separator_of(text.substr(text.starts_with('#') ? 1 : 0));
    const Cells names = cells_of(with_plain_spaces(text), layout_.separator);
    if (std::ranges::count(names, column_) > 1)
      sample_.fail(line, "several columns are called {}\ngive `--select` a number", quote(column_));
    layout_.width = names.size();
    const size_t place = std::ranges::find(names, column_) - names.begin();
    return place < names.size() ? std::optional(place) : std::nullopt;
  }

  const Line& find_header() {
    for (const Lines lines : {Lines(sample_.lines), Lines(sample_.comments)}) {
      for (const Line& line : lines) {
        if ((layout_.selected = place_in(line))) return line;
      }
    }
    fail_at(sample_.name, "no header has a column {}\n`--select` also takes its number",
            quote(column_));
  }

  void find_by_name() {
    const Line& header = find_header();
    while (!rest_.empty() && rest_[0].number < header.number) skip(rest_[0]);
    skip(header);
    skip_rules();
    if (rest_.empty()) return;
    if (header.separator != rest_[0].separator &&
        (header.separator == ' ' || rest_[0].separator == ' ') &&
        rest_[0].text.find(layout_.separator) == npos)
      layout_.separator = rest_[0].separator;
    const size_t width = cells_in(rest_[0]).size();
    if (lacks_first_cell(header, top())) {
      layout_.selected = layout_.selected.value_or(0) + 1;
    } else if (width > layout_.width && layout_.selected != 0U) {
      sample_.fail(rest_[0],
                   "this row has {} and the header has {}, so the names do not say where the "
                   "column is\ngive `--select` its number",
                   counted(width, "cell"), layout_.width);
    }
    layout_.width = layout_.separator == ' ' ? width : std::max(width, layout_.width);
  }

  void find_by_number(size_t place) {
    if (rest_.empty()) return;
    layout_.separator = commonest_separator(top());
    const size_t width = cells_in(top().back()).size();
    const auto is_title_on_top = [&] {
      const Line& line = rest_[0];
      const bool is_unlike_rows =
          cells_in(line).size() != width || (line.has_label() && layout_.separator == ' ');
      const bool is_above_header = rest_.size() > 2 && names_columns(top().subspan(1), place);
      return (is_above_header ||
              (is_unlike_rows && (line.has_label() || !names_columns(top(), place)))) &&
             stands_above_table(sample_, line, top().subspan(1));
    };
    while (rest_.size() > 1 && is_title_on_top()) skip(rest_[0]);
    if (rest_[0].start.kind != LineStart::cells) return;
    if (rest_.size() > 1 && options_.header.value_or(names_columns(top(), place))) {
      layout_.width = cells_in(rest_[0]).size();
      skip(rest_[0]);
      skip_rules();
    }
    if (rest_.empty()) return;
    const size_t first = cells_in(rest_[0]).size();
    layout_.width = layout_.separator == ' ' ? first : std::max(first, layout_.width);
    if (place >= layout_.width)
      sample_.fail(rest_[0], "{}", no_column_text(column_, layout_.width));
    layout_.selected = place;
  }

  /// Whether the first line is the header: it has a name in the column, or numbers that are no
  /// terms.
  bool names_columns(Lines lines, size_t place) const {
    const Line& line = lines[0];
    const Cells cells = cells_in(line);
    if (lacks_first_cell(line, lines.subspan(1))) return true;
    if (place >= cells.size() || cells.size() < cells_in(top().back()).size()) return false;
    if (layout_.separator == ' ' && cells.size() != cells_in(top().back()).size()) return false;
    return is_name(cells[place]) ||
           (cells[0].empty() && (cells.size() == 2 || numbered_stem(line, 1))) ||
           (cells.size() > 2 && numbered_stem(line) == "" && !is_term(cells.back(), options_));
  }

  const Sample& sample_;
  const ReadOptions& options_ = sample_.options;
  const std::string& column_;
  Lines rest_ = sample_.lines;
  Layout layout_;
};

}  // namespace

Layout detect_layout(const Sample& sample) {
  refuse_foreign_text(sample);
  if (sample.options.select) return Selection(sample, *sample.options.select).find();
  Layout layout;
  const SampleTable table = find_table(sample, layout);
  if (table.rows.empty() || table.rows[0].start.kind != LineStart::cells) return layout;
  find_columns(sample, table, layout);
  find_one_column(sample, table.rows, layout);
  check_decimal_commas(sample, table.rows, layout);
  return layout;
}

void Layout::skip(const Line& line) {
  // The "s =" above a row of its own is a label, and no title.
  if (!line.cells.empty() || !line.has_label()) skipped_lines.push_back(line.number);
  first_line = line.number + 1 + line_ends_in(line.whole);
}

Layout skipping(const Sample& sample, const std::function<bool(Lines)>& is_above_rows) {
  Layout layout;
  for (Lines rest = sample.lines; !rest.empty() && is_above_rows(rest); rest = rest.subspan(1))
    layout.skip(rest[0]);
  return layout;
}

void note_what_was_read(const Source& source, const ReadOptions& options, const std::string& read,
                        const std::string& skipped) {
  if (!skipped.empty())
    options.note(fmt::format("{}: read {}; skipped {}", source.name(), read, skipped));
}

std::string skipped_by(const Layout& layout) {
  std::vector<std::string> parts;
  const auto& lines = layout.skipped_lines;
  if (lines.size() == 1) parts.push_back(fmt::format("line {}", lines[0]));
  if (lines.size() > 1) parts.push_back(fmt::format("lines {} to {}", lines[0], lines.back()));
  if (layout.first != FirstColumn::terms) parts.emplace_back("column 1");
  if (layout.last_is_label) parts.push_back(fmt::format("column {}", layout.width));
  if (layout.selected && !parts.empty())
    parts.push_back(fmt::format("all but column {}", *layout.selected + 1));
  return fmt::format("{}", fmt::join(parts, " and "));
}

bool is_tagged_row(std::string_view line, const Layout& layout) {
  line = trimmed(line);
  if (!layout.selected || !line.starts_with('#') || layout.selected == 0U) return false;
  const Cells cells = cells_of("x" + std::string(line.substr(1)), layout.separator);
  return cells.size() == layout.width && is_number(cells[*layout.selected]);
}

}  // namespace binomseq::io
