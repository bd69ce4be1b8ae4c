#include "host/io/text/table_columns.hpp"

#include <fmt/format.h>

#include <map>

#include "host/core/message.hpp"
#include "host/io/text/line_start.hpp"
#include "host/io/text/term_reader.hpp"

namespace binomseq::io {
namespace {

using Rows = std::span<const SplitLine>;

/// Fewer rows than this count up by chance too often to say anything of them.
constexpr size_t fewest_suspicious_rows = 4;
constexpr size_t fewest_convincing_rows = 8;

/// The number in "3", "3.", "3:" or "3)".
std::optional<uint64_t> row_number(std::string_view cell) {
  if (cell.ends_with('.') || cell.ends_with(':') || cell.ends_with(')')) cell.remove_suffix(1);
  if (!all_digits(cell) || cell.size() > 15 || (cell.size() > 1 && cell[0] == '0'))
    return std::nullopt;
  return std::stoull(std::string(cell));
}

/// Whether the rows' first cells count up, as an index does.
bool counts_up(Rows rows) {
  const auto first = row_number(rows[0].cells[0]);
  for (size_t i = 0; first && i < rows.size(); ++i) {
    if (row_number(rows[i].cells[0]) != *first + i) return false;
  }
  return first.has_value();
}

Rows first_few(Rows rows) { return rows.first(std::min(rows.size(), fewest_suspicious_rows)); }

/// Whether the first `inputs` digits of each row spell its number, in either direction.
bool spells_row_numbers(const std::vector<std::string>& rows, size_t inputs, uint32_t prime) {
  bool forwards = true;
  bool backwards = true;
  for (size_t row = 0; row < rows.size(); ++row) {
    size_t rest = row;
    for (size_t i = 0; i < inputs; ++i, rest /= prime) {
      forwards &= rows[row][inputs - 1 - i] - '0' == static_cast<int>(rest % prime);
      backwards &= rows[row][i] - '0' == static_cast<int>(rest % prime);
    }
    if (rest != 0) return false;
  }
  return forwards || backwards;
}

class ColumnFinder {
 public:
  ColumnFinder(const TableTop& top, Tokenizer& tokens, const ReadOptions& options)
      : header_(top.header),
        rows_(top.rows),
        place_(top.place),
        tokens_(tokens),
        options_(options) {}

  TableColumns find() const {
    const size_t width = rows_[0].cells.size();
    if (options_.select) return {.selected = selected_cell(*options_.select), .width = width};
    TableColumns columns{
        .first = first_column(), .last_is_label = ends_in_labels(), .width = width};
    columns.some_unnamed = columns.first == FirstColumn::names && has_unnamed_row();
    if (columns.first != FirstColumn::terms || rows_[0].has_label || !is_even() || width < 2)
      return columns;
    if (counts_up(rows_) && has_index(width - (columns.last_is_label ? 1 : 0))) {
      columns.first = FirstColumn::index;
    } else if (!says_rows_are_sequences()) {
      check_for_inputs();
    }
    return columns;
  }

 private:
  bool is_even() const {
    return std::ranges::all_of(
        rows_, [&](const SplitLine& row) { return row.cells.size() == rows_[0].cells.size(); });
  }

  bool has_unnamed_row() const {
    const size_t terms = terms_in_line(rows_[0], options_) + (rows_[0].delimiter == ' ' ? 0 : 1);
    return std::ranges::any_of(rows_, [&](const SplitLine& row) {
      return !row.is_named() && terms_in_line(row, options_) == terms;
    });
  }

  bool says_rows_are_sequences() const {
    return options_.columns || options_.assembly.cut == rows_[0].cells.size();
  }

  size_t selected_cell(const std::string& column) const {
    const size_t width = rows_[0].cells.size();
    if (const auto number = column_number(column)) {
      if (*number > width) tokens_.fail(place_, no_column_text(column, width));
      return *number - 1;
    }
    const Cells names = header_ ? header_->cells : Cells();
    if (std::ranges::count(names, column) != 1)
      tokens_.fail(place_,
                   "several columns are called " + quote(column) + "\ngive `--select` a number");
    const size_t cell = std::ranges::find(names, column) - names.begin();
    return cell + (header_ && lacks_index_cell(*header_, rows_) ? 1 : 0);
  }

  FirstColumn first_column() const {
    if (header_ && header_says_index(*header_)) return FirstColumn::index;
    if (!rows_[0].is_named() || rows_[0].has_label) return FirstColumn::terms;
    return names_have_numbers() ? FirstColumn::numbered_names : FirstColumn::names;
  }

  bool header_says_index(const SplitLine& header) const {
    const Cells& cells = header.cells;
    if (cells[0].empty() || lacks_index_cell(header, rows_)) return true;
    const bool stands_out = !numbered_stem(cells) && numbered_stem(std::span(cells).subspan(1));
    if (cells.size() < 2 || !(names_label_column(cells[0]) || stands_out)) return false;
    // A name of several words is more than the first cell between spaces.
    if (rows_[0].is_named() && rows_[0].cells.size() != cells.size()) return false;
    const auto holds_term = [&](const SplitLine& row) {
      return is_term(row.cells[0], options_) || (options_.reduce && is_number(row.cells[0]));
    };
    return counts_up(first_few(rows_)) || !std::ranges::all_of(rows_, holds_term);
  }

  /// A row's name, and the word behind it: "run" and "2" in both "run 2,0,1" and "run 2 0 1".
  static std::pair<std::string, std::string> name_and_number(const SplitLine& row) {
    const bool spaced = row.delimiter == ' ';
    const std::string_view text =
        std::string_view(row.line).substr(0, spaced ? npos : cell_length(row.line, row.delimiter));
    const size_t end = spaced ? name_length(text) : last_word_at(text);
    const std::string_view rest = text.substr(end);
    return {std::string(trimmed(text.substr(0, end))),
            std::string(rest.substr(0, cell_length(rest, ' ')))};
  }

  /// A number tells rows apart only if their names do not: it then counts up under each name.
  bool numbers_tell_rows_apart() const {
    std::map<std::string, uint64_t> last;
    for (const SplitLine& row : rows_) {
      const auto [name, word] = name_and_number(row);
      const auto number = row_number(word);
      if (!number || (last.contains(name) && *number != last[name] + 1)) return false;
      last[name] = *number;
    }
    return last.size() < rows_.size();
  }

  bool names_have_numbers() const {
    const SplitLine& first = rows_[0];
    const auto ends_in_term = [&](const SplitLine& row) {
      const std::string word = name_and_number(row).second;
      const bool like_next = row.cells.size() > 1 && word.size() == row.cells[1].size();
      return is_term(word, options_) || (is_number(word) && (options_.reduce || word[0] == '-')) ||
             (like_next && is_digit_run(word, options_.field.prime()));
    };
    const bool only_terms = std::ranges::all_of(rows_, ends_in_term);
    const auto [name, number] = name_and_number(first);
    const bool convincing = !only_terms || rows_.size() >= fewest_suspicious_rows ||
                            (is_numbered_thing(name) && number == "1");
    if (first.delimiter == ' ') {
      return first.values.size() > 1 && numbers_tell_rows_apart() &&
             (convincing || first.values[1].size() > first.values[0].size());
    }
    if (!only_terms || (header_ && header_->cells.size() == first.cells.size())) return true;
    const bool from_spreadsheet = options_.format == Format::csv || first.delimiter != ',';
    if (rows_.size() == 1) return from_spreadsheet && is_numbered_thing(name);
    if (!numbers_tell_rows_apart()) return false;
    if (convincing || options_.format == Format::csv) return true;
    tokens_.fail(
        place_,
        "the number behind " + quote(name) +
            " may count the rows, or be their first term\n"
            "`--input-format csv` takes it for a label; a colon behind the name, for a term");
  }

  bool ends_in_labels() const {
    const Cells& first = rows_[0].cells;
    if (first.size() < 2 || rows_[0].has_label || rows_[0].line.size() >= Source::look_ahead)
      return false;
    if (header_ && header_->cells.size() > 2 && header_->cells.size() == first.size() &&
        header_->cells.back().size() > 1 && names_label_column(header_->cells.back()))
      return true;
    const auto is_labelled = [&](const SplitLine& row) {
      const std::string& last = row.cells.back();
      // A lone letter may be a slip for a term, unless every row of several has one.
      return row.cells.size() == first.size() && is_name(last) &&
             (last.size() > 2 || rows_.size() > 1) &&
             all_digits(row.cells[first.size() - 2].substr(0, 1)) && !is_number(lower_case(last));
    };
    const size_t seen_whole = rows_.size() > 1 ? rows_.size() - 1 : 1;
    return std::all_of(rows_.begin(), rows_.begin() + static_cast<ptrdiff_t>(seen_whole),
                       is_labelled) &&
           (rows_.size() != 2 || is_labelled(rows_[1]) ||
            rows_[1].line.size() > Source::look_ahead / 4);
  }

  /// For a first column that counts up. It is an index if it alone leaves the field.
  bool has_index(size_t width) const {
    const auto fits = [&](const std::string& cell) {
      return is_term(cell, options_) || is_digit_run(cell, options_.field.prime());
    };
    const bool leaves_field =
        !is_term(rows_.back().cells[0], options_) && rows_.size() > (options_.reduce ? 3 : 2);
    const bool others_fit = std::ranges::all_of(rows_, [&](const SplitLine& row) {
      return std::all_of(row.cells.begin() + 1, row.cells.begin() + static_cast<ptrdiff_t>(width),
                         fits);
    });
    const bool is_run =
        rows_[0].cells[1].size() > 3 && is_digit_run(rows_[0].cells[1], options_.field.prime());
    // "1. 0 1 1" is an item of a numbered list.
    const bool is_item = !all_digits(rows_[0].cells[0]) && all_digits(rows_[0].cells[1]);
    if (is_item) return true;
    const bool from_start = row_number(rows_[0].cells[0]) <= 1U;
    if (others_fit && !options_.columns && from_start &&
        (leaves_field || (is_run && rows_.size() > 1)))
      return true;
    if (says_rows_are_sequences() || options_.header == false) return false;
    const bool convincing =
        rows_.size() >= (leaves_field ? fewest_suspicious_rows : fewest_convincing_rows);
    if (convincing && width == 2 && (leaves_field || header_ || options_.reduce)) {
      tokens_.fail(place_,
                   "the first column counts up, so the second seems to be one sequence\n"
                   "`--select 2` reads that; `--length 2` takes each line as a sequence");
    }
    if (convincing && leaves_field && !options_.reduce) {
      tokens_.fail(
          place_,
          "the first column counts up, so it seems to hold no terms\n"
          "`--select` reads one column; a header that begins with 'index' skips the first");
    }
    if (rows_.size() >= fewest_suspicious_rows)
      note("the first column counts up, and is read as terms; `--select` reads one column");
    return false;
  }

  /// Looks for a truth table whose inputs are listed beside its values.
  void check_for_inputs() const {
    const uint32_t prime = options_.field.prime();
    if (rows_.size() < fewest_suspicious_rows || !has_digit_terms(prime)) return;
    std::vector<std::string> digits;
    for (const SplitLine& row : rows_) {
      std::string& joined = digits.emplace_back();
      for (const std::string& cell : row.cells)
        joined += is_term(cell, options_) ? std::to_string(read_number(cell, prime).residue) : cell;
      if (joined.size() != digits[0].size() || joined.size() > 64) return;
    }
    // Logic texts and Mathematica begin with all inputs true. Such a table is mirrored here.
    const bool counts_down = prime == 2 && header_ && digits[0].starts_with("11");
    for (std::string& row : digits)
      std::ranges::transform(row, row.begin(),
                             [&](char c) { return static_cast<char>(counts_down ? c ^ 1 : c); });
    size_t inputs = digits[0].size();
    while (inputs > 1 && !spells_row_numbers(digits, inputs, prime)) --inputs;
    if (inputs < 2 || inputs == digits[0].size()) return;
    // Without a header these may be all words of a code, and this program writes such with commas.
    const bool is_table = header_ ? !numbered_stem(header_->cells) || inputs + 1 == digits[0].size()
                                  : rows_[0].delimiter != ',' && inputs + 2 >= digits[0].size();
    const std::string seen =
        fmt::format("the first {} terms of each line count {}, as the inputs of a truth table do",
                    inputs, counts_down ? "down" : "up");
    const std::string last = header_ && !lacks_index_cell(*header_, rows_)
                                 ? header_->cells.back()
                                 : std::to_string(rows_[0].cells.size());
    if (is_table && counts_down)
      tokens_.fail(place_,
                   seen + "\nput its rows in ascending order, and `--select` the column of values");
    if (!is_table) return note(seen + "; `--select` reads one column");
    tokens_.fail(
        place_,
        fmt::format(
            "{}\n`--select {}` reads that column; `--length {}` takes each line as a sequence",
            seen, printable(last, 40), rows_[0].cells.size()));
  }

  void note(const std::string& text) const {
    options_.note(place_.in(tokens_.source().name()) + ": " + text);
  }

  const std::optional<SplitLine>& header_;
  const std::vector<SplitLine>& rows_;
  Place place_;
  Tokenizer& tokens_;
  const ReadOptions& options_;
};

}  // namespace

bool lacks_index_cell(const SplitLine& header, Rows rows) {
  const bool deliberate = header.delimiter != ' ' || header.line[0] == ' ' ||
                          header.line[0] == '"' ||
                          !numbered_stem(header.cells).value_or("").empty();
  return deliberate && rows.size() > 1 && rows[0].cells.size() == header.cells.size() + 1 &&
         counts_up(first_few(rows));
}

TableColumns columns_of_table(const TableTop& top, Tokenizer& tokens, const ReadOptions& options) {
  return ColumnFinder(top, tokens, options).find();
}

}  // namespace binomseq::io
